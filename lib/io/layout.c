#include "io/layout.h"

#include <stdio.h>

slot_name hpc_slot_name(slot s) {
    slot_name name;
    const int length = snprintf(name.text, sizeof name.text, "%s",
                                s == SLOT_NAME          ? "name"
                                : s == SLOT_ASE_MASS    ? "masses"
                                : s >= SLOT_PX          ? "px"
                                : s / 3 == COLUMN_WRAPS ? "ix"
                                                        : column_specs[s / 3].heading);
    if (s % 3 != 0 && s < SLOT_ASE_MASS)
        name.text[length - 1] = axis_letter(s % 3);
    return name;
}
