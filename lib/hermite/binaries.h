/* Tight pairs as perturbed Kepler orbits.
 *
 * To the others, a pair is one body at its centre of mass, with the quadrupole of its orbit as a
 * figure. Inside, it drifts on its conic, however many orbits a step holds. The tide is sampled
 * round one orbit and scaled up to the whole step, which is the slow-down of Mikkola and Aarseth
 * (1996) and of Wang, Nitadori and Makino (2020). What is carried is the mean orbit, whose energy
 * an adiabatic tide cannot change. */
#ifndef HPC_HERMITE_BINARIES_H
#define HPC_HERMITE_BINARIES_H

#include "gravity/law.h"
#include "hermite/figures.h"

typedef struct binary {
    int64_t member[2], slot;
    double mu, share;             /* G times both masses; the second's share of them */
    double x[3], v[3], beta;      /* the mean orbit of the second about the first */
    double drifted_to, kicked_to; /* times since the last meeting */
    bool must_part;
} binary;

/* What a pair must keep clear of. */
typedef struct binary_limits {
    double tide;     /* over its own pull */
    double keep_out; /* no other body may be nearer */
} binary_limits;

/* Above 1 if this body disturbs the pair too much, and as the inverse cube of its distance. */
double hpc_strain_from(const binary *b, const binary_limits *limits, double gm,
                       const double (*relative)[3]);

/* The same for all sources but those in these two slots, with the centre of mass at `own`. It may
 * return early above `enough`. */
double hpc_strain_from_sources(const orbits *o, const binary *b, const binary_limits *limits,
                               const int64_t *slots, const prediction *own, double enough);

void hpc_find_figure(const binary *b, figure *f);

/* These need the sources predicted to the present. This one takes the tide up to `kick_to`, and
 * returns the strain. */
double hpc_advance_binary(const orbits *o, binary *b, const binary_limits *limits, double now,
                          double kick_to);

/* Between the true orbit and the mean one, whose energies differ by the part of the tide that
 * swings with the orbit. */
void hpc_average_binary(const orbits *o, binary *b);
point_mass hpc_true_orbit(const orbits *o, const binary *b);

#endif
