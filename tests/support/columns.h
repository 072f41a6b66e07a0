/* Labels in every field of the table that steps leave alone, so that a new row is tested as it is
 * added. They follow from the particles' numbers, on any rank. */
#ifndef TESTS_SUPPORT_COLUMNS_H
#define TESTS_SUPPORT_COLUMNS_H

#include "support/scenario.h"

void label_every_column(particle_sim *sim);
void assert_every_label(particle_sim *sim);

#endif
