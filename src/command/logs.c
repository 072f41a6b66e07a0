#include "command/logs.h"

#include "command/ensemble.h"
#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"
#include "command/rewind.h"
#include "command/units.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool written(const step_file *f, bool good) {
    return good || complain("%s: cannot write: %s", f->path, strerror(errno));
}

static bool open_file(step_file *f, const char *header, bool resumes, double last_kept,
                      double direction) {
    struct stat status;
    const bool exists = stat(f->path, &status) == 0,
               is_stream = exists && (!S_ISREG(status.st_mode) || is_open_already(f->path));
    FILE *old = resumes && exists && !is_stream && status.st_size > 0 ? fopen(f->path, "r") : NULL;
    const int64_t length = old ? csv_length_up_to(old, header, last_kept, direction) : 0;
    if (old)
        (void)fclose(old);
    if (length < 0)
        return complain("%s does not begin with %s, so this run cannot go on with it", f->path,
                        header);
    f->continues = length > 0;
    f->file =
        !old || truncate(f->path, length) == 0 ? open_for_writing(f->path, f->continues) : NULL;
    return written(f, f->file && (f->continues || fprintf(f->file, "%s\n", header) > 0));
}

static bool flushed(const step_file *f) {
    return on_all_ranks(!f->file || written(f, fflush(f->file) == 0 && !ferror(f->file)));
}

/* The shorter form, if that reads back the same. */
static void put_number(FILE *file, double value) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.15g", value);
    (void)(strtod(text, NULL) == value ? fprintf(file, ",%s", text)
                                       : fprintf(file, ",%.17g", value));
}

/* A temperature and a pressure are left out where they have no meaning. */
static int count_of_totals(const options *o, particle_sim *sim) {
    const particle_sim_info info = info_of(sim);
    return o->command == NBODY || info.total == 0 ? 4
           : has_volume(&info)                    ? 6 + changes_volume(o, sim)
                                                  : 5;
}

static bool write_totals(const logs *l, particle_sim *sim) {
    static const hpc_quantity quantities[] = {
        HPC_TIME,           HPC_KINETIC_ENERGY, HPC_POTENTIAL_ENERGY,
        HPC_KINETIC_ENERGY, HPC_TEMPERATURE,    HPC_PRESSURE};
    const particle_sim_info info = info_of(sim);
    const int count = count_of_totals(l->options, sim);
    double values[7] = {[6] = count > 6 ? volume_of(sim) : 0};
    for (int k = 0; k < count && k < 6; k++)
        if (k != 3 && !succeeded(particle_sim_measure(sim, quantities[k], &values[k])))
            return false;
    values[3] = values[1] + values[2];
    const units u = units_of(l->options);
    values[0] *= u.time, values[4] *= u.temperature, values[5] *= u.pressure;
    if (l->totals.file) {
        (void)fprintf(l->totals.file, "%" PRId64, info.steps);
        for (int k = 0; k < count; k++)
            put_number(l->totals.file, values[k]);
        (void)fputc('\n', l->totals.file);
    }
    return flushed(&l->totals);
}

static void put_name(FILE *file, const char *name) {
    const char *quote = strpbrk(name, ",\"") ? "\"" : "";
    (void)fprintf(file, ",%s", quote);
    for (; *name; name++)
        (void)fprintf(file, *name == '"' ? "%c\"" : "%c", *name);
    (void)fputs(quote, file);
}

static bool gather_elements(particle_sim *sim, double **elements) {
    const particle_sim_info info = info_of(sim);
    *elements = calloc((size_t)info.total + 1, 6 * sizeof **elements);
    if (!(on_all_ranks(*elements != NULL) || complain("out of memory for the elements")) ||
        !succeeded(particle_sim_get_elements(sim, *elements, 6 * info.count)))
        return false;
    gather_on_first_rank(*elements, 6 * info.count);
    return true;
}

static bool write_bodies(const step_file *f, particle_sim *sim, bool as_elements) {
    const particle_sim_info info = info_of(sim);
    double time = 0, *x = NULL, *v = NULL, *mass = NULL;
    int64_t *species = NULL;
    const bool good = succeeded(particle_sim_measure(sim, HPC_TIME, &time)) &&
                      (as_elements ? gather_elements(sim, &x)
                                   : gather_field(sim, HPC_POSITION, &x) &&
                                         gather_field(sim, HPC_VELOCITY, &v)) &&
                      gather_field(sim, HPC_MASS, &mass) && gather_species(sim, &species);
    for (int64_t i = as_elements; good && f->file && i < info.total; i++) {
        const char *name = particle_sim_species_name(sim, species[i]);
        (void)fprintf(f->file, "%" PRId64, info.steps);
        put_number(f->file, time);
        (void)fprintf(f->file, ",%" PRId64, i);
        put_name(f->file, name ? name : "");
        put_number(f->file, mass[i]);
        for (int k = 0; k < (as_elements ? 6 : 2 * info.dim); k++)
            put_number(f->file, as_elements ? x[6 * i + k] * (k < 2 ? 1 : 180 / M_PI)
                                            : (k < info.dim ? x : v)[i * info.dim + k % info.dim]);
        (void)fputc('\n', f->file);
    }
    free(x), free(v), free(mass), free(species);
    return good && flushed(f);
}

bool logs_open(logs *l, const options *o, particle_sim *sim, int64_t last_step) {
    static const char *const totals[] = {
        "step,time,kinetic,potential,total", "step,time,kinetic,potential,total,temperature",
        "step,time,kinetic,potential,total,temperature,pressure",
        "step,time,kinetic,potential,total,temperature,pressure,volume"};
    const particle_sim_info info = info_of(sim);
    const char *bodies = info.dim == 2 ? "step,time,index,name,mass,x,y,vx,vy"
                                       : "step,time,index,name,mass,x,y,z,vx,vy,vz";
    /* A run's last row may lie between two that an unbroken run would write. */
    const int64_t last_kept = info.steps - (info.steps % o->every != 0 && info.steps != last_step);
    *l = (logs){
        o, {.path = o->log}, {.path = o->table}, {.path = o->element_log}, {.path = o->events}, 0,
        0};
    step_file *const files[] = {&l->totals, &l->bodies, &l->elements, &l->events};
    const char *const headers[] = {totals[count_of_totals(o, sim) - 4], bodies,
                                   "step,time,index,name,mass,a,e,inc,Omega,omega,M",
                                   "time,kind,body,other,tag,other_tag,distance,speed,energy"};
    double now = 0;
    bool good = succeeded(particle_sim_measure(sim, HPC_TIME, &now));
    for (int k = 0; k < 4 && good; k++) {
        const bool by_time = files[k] == &l->events;
        good = on_all_ranks(!is_first_rank() || !files[k]->path ||
                            open_file(files[k], headers[k], o->resume,
                                      by_time ? now : (double)last_kept, by_time ? info.dt : 1));
        share_from_first_rank(&files[k]->continues, sizeof files[k]->continues);
    }
    return good && (!o->log || l->totals.continues || write_totals(l, sim)) &&
           (!o->table || l->bodies.continues || write_bodies(&l->bodies, sim, false)) &&
           (!o->element_log || l->elements.continues || write_bodies(&l->elements, sim, true));
}

bool logs_write(logs *l, particle_sim *sim) {
    return (!l->totals.path || write_totals(l, sim)) &&
           (!l->bodies.path || write_bodies(&l->bodies, sim, false)) &&
           (!l->elements.path || write_bodies(&l->elements, sim, true));
}

bool logs_take_events(logs *l, particle_sim *sim) {
    static const char *const kinds[] = {"", "contact", "encounter", "escape"};
    FILE *file = l->events.file;
    for (hpc_event e = HPC_EVENT_INIT; succeeded(particle_sim_take_event(sim, &e));) {
        if (e.kind == HPC_EVENT_NONE)
            return !l->events.path || flushed(&l->events);
        l->event_count++, l->event_energy += e.energy;
        if (!file)
            continue;
        (void)fprintf(file, "%.17g,%s,%" PRId64 ",%" PRId64 ",%" PRId64 ",%" PRId64, e.time,
                      kinds[e.kind], e.particle[0], e.particle[1], e.tag[0], e.tag[1]);
        put_number(file, e.distance), put_number(file, e.speed), put_number(file, e.energy);
        (void)fputc('\n', file);
    }
    return false;
}

static bool close_file(const step_file *f) {
    const bool failed_before = f->file && ferror(f->file),
               closed = !f->file || fclose(f->file) == 0;
    return !failed_before && written(f, closed);
}

bool logs_close(logs *l) {
    bool good = close_file(&l->totals);
    good &= close_file(&l->elements), good &= close_file(&l->events);
    return on_all_ranks(close_file(&l->bodies) && good);
}
