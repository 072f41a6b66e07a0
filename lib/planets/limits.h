/* Where the splitting fails: a passage close to a planet, or one by the star that is too fast for
 * the step. */
#ifndef HPC_PLANETS_LIMITS_H
#define HPC_PLANETS_LIMITS_H

#include "planets/system.h"

#define HILL_RADII 2.5

/* A test particle is judged once in a step, for this much of dt either way. */
#define JUDGED_SPAN 0.62

typedef struct close_passage {
    int64_t source[2]; /* 0 is the star, and the planets follow */
    double distance, speed;
} close_passage;

/* Whether the planets' orbits lie so far apart that the next few hundred steps need no watching. */
bool hpc_planets_are_quiet(planetary_system *p);

/* Whether the next step would fail, and for which pair. p->sources must be where they are now. */
bool hpc_planets_pass_too_close(planetary_system *p, close_passage *found);

void hpc_find_reaches(const planetary_system *p, kick_source *sources);

/* For a test particle within some source's reach. Notes in p->lost if the step fails for it. */
void hpc_judge_test(planetary_system *p, const kick_source *sources, int64_t lane,
                    const point_mass *test, int64_t step);

#endif
