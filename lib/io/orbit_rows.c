#include "io/orbit_rows.h"
#include "kepler/elements.h"

#include <math.h>
#include <strings.h>

static hpc_status take_primary(text_reading *r, const text_row *row) {
    for (slot s = 0; s < ORBITAL_ELEMENTS; s++)
        if (row->value[s] != 0)
            return BAD_LINE(&r->file,
                            "the first row must be the primary, whose elements are empty or 0");
    if (!gives(r, SLOT_MASS) || !(row->value[SLOT_MASS] > 0))
        return BAD_LINE(
            &r->file, "orbital elements need a column of masses, with one above 0 for the primary");
    r->has_elements = true;
    hpc_note(&r->notes, "The orbits are about the first row, which is at rest at the origin. "
                        "Angles are in degrees unless their unit is rad, and a missing one is 0.");
    hpc_note(&r->notes,
             "The velocities are for G = 1 until gravity is set, and then follow its G.");
    return HPC_OK;
}

hpc_status hpc_place_orbit(text_reading *r, const column_names *names, text_row *row) {
    double elements[ORBITAL_ELEMENTS];
    if (r->particles.count == 0)
        return take_primary(r, row);
    for (slot s = 0; s < ORBITAL_ELEMENTS; s++)
        elements[s] = row->value[s] * (s >= ELEMENT_INCLINATION &&
                                               strncasecmp(names->unit_of[s].text, "rad", 3) != 0
                                           ? M_PI / 180
                                           : 1);
    const double primary = *(const double *)r->particles.values[COLUMN_MASS].data;
    const char *problem = hpc_orbit_to_state(primary + row->value[SLOT_MASS], elements,
                                             row->value + SLOT_X, row->value + SLOT_VX);
    return problem ? BAD_LINE(&r->file, "%s", problem) : HPC_OK;
}
