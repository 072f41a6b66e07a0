/* When two bodies come within a distance, or one passes a distance from the origin. */
#ifndef HPC_ENCOUNTERS_CROSSING_H
#define HPC_ENCOUNTERS_CROSSING_H

#include "core/memory.h"
#include "gravity/law.h"

#include <hpcsim.h>
#include <math.h>

typedef struct event_rule {
    int64_t action;
    double distance;
} event_rule;

/* All zero is none. */
typedef struct event_rules {
    event_rule of[HPC_EVENT_ESCAPE];
} event_rules;

HPC_INLINE int64_t action_for(const event_rules *rules, int kind) {
    return rules->of[kind - 1].action;
}

HPC_INLINE bool watches_pairs(const event_rules *rules) {
    return action_for(rules, HPC_EVENT_CONTACT) || action_for(rules, HPC_EVENT_ENCOUNTER);
}

HPC_INLINE bool watches_events(const event_rules *rules) {
    return watches_pairs(rules) || action_for(rules, HPC_EVENT_ESCAPE);
}

/* Such an action also takes bodies that are beyond the line already. */
HPC_INLINE bool takes_a_body(const event_rules *rules, int kind) {
    return action_for(rules, kind) >= HPC_ACTION_MERGE;
}

/* Every pair that can have an event has one such body, which spares swarms of test particles the
 * search for each other. */
HPC_INLINE bool is_obstacle(const event_rules *rules, const point_mass *b) {
    return b->mass > 0 || (b->radius > 0 && action_for(rules, HPC_EVENT_CONTACT));
}

/* 0 if they can have no such event. An escape does not look at the bodies. */
HPC_INLINE double event_distance(const event_rules *rules, int kind, const point_mass *one,
                                 const point_mass *other) {
    if (!action_for(rules, kind) || kind == HPC_EVENT_ESCAPE)
        return rules->of[kind - 1].distance;
    if (one->mass + other->mass == 0 &&
        (kind == HPC_EVENT_ENCOUNTER || one->radius == 0 || other->radius == 0))
        return 0;
    return kind == HPC_EVENT_CONTACT ? one->radius + other->radius : rules->of[kind - 1].distance;
}

/* The longest that it is for any pair with these radii. */
HPC_INLINE double event_reach(const event_rules *rules, double radii) {
    return fmax(action_for(rules, HPC_EVENT_CONTACT) ? radii : 0,
                rules->of[HPC_EVENT_ENCOUNTER - 1].distance);
}

/* An event that has been found, and not yet acted on. */
typedef struct crossing {
    int kind;
    bool is_unasked; /* a test particle can no longer be followed */
    int64_t body[2]; /* the lower number first; -1 for no second */
    double time, distance, speed;
} crossing;

/* All zero is empty. */
typedef struct crossing_list {
    buffer items;
    int64_t count;
    bool lacks_memory;
} crossing_list;

void hpc_add_crossing(crossing_list *list, crossing c);

enum {
    PATH_TERMS = 6
};

/* A relative position, from time 0 to `span`, which may be negative. It is a polynomial in the
 * time, unless mu is above 0: then it is the conic through its first two terms. */
typedef struct relative_path {
    double term[PATH_TERMS][3], span, mu;
} relative_path;

point_mass hpc_point_on_path(const relative_path *p, double time);

/* Positive on the side of the distance that an event of this kind begins from. */
double hpc_clearance(int kind, double distance, const double *x);

/* The first time at which the clearance falls to 0, or NaN. It must begin above 0. */
double hpc_first_crossing(const relative_path *p, int kind, double distance);

#endif
