#include "command/units.h"

units units_of(const options *o) {
    return o->command == PARTICLES && o->units >= 0
               ? (units){METAL_TIME, 1 / 8.617333262145179e-5, 1.602176634e6}
               : (units){1, 1, 1};
}

void convert_options(options *o) {
    const units u = units_of(o);
    o->dt /= u.time, o->time /= u.time, o->relaxation_time /= u.time, o->barostat_time /= u.time;
    o->friction *= u.time, o->drag *= u.time, o->gm *= u.time * u.time;
    o->temperature /= u.temperature, o->draw_velocities /= u.temperature;
    o->compressibility *= u.pressure;
    for (int c = 0; c < 3; c++)
        o->flow[c] *= u.time;
}
