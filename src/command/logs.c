#include "command/logs.h"

#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"
#include "command/rewind.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool written(const step_file *f, bool good) {
    return good || complain("%s: cannot write: %s", f->path, strerror(errno));
}

static bool open_file(step_file *f, const char *header, bool resumes, int64_t last_kept) {
    struct stat status;
    const bool exists = stat(f->path, &status) == 0,
               is_stream = exists && (!S_ISREG(status.st_mode) || is_open_already(f->path));
    FILE *old = resumes && exists && !is_stream && status.st_size > 0 ? fopen(f->path, "r") : NULL;
    const int64_t length = old ? csv_length_up_to(old, header, last_kept) : 0;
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
static int count_of_totals(const options *o, const particle_sim_info *info) {
    return o->command == NBODY || info->total == 0 ? 4 : has_volume(info) ? 6 : 5;
}

static bool write_totals(const logs *l, particle_sim *sim) {
    static const hpc_quantity quantities[] = {
        HPC_TIME,           HPC_KINETIC_ENERGY, HPC_POTENTIAL_ENERGY,
        HPC_KINETIC_ENERGY, HPC_TEMPERATURE,    HPC_PRESSURE};
    const particle_sim_info info = info_of(sim);
    const int count = count_of_totals(l->options, &info);
    double values[6] = {0};
    for (int k = 0; k < count; k++)
        if (k != 3 && !succeeded(particle_sim_measure(sim, quantities[k], &values[k])))
            return false;
    values[3] = values[1] + values[2];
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

static bool write_bodies(const step_file *f, particle_sim *sim) {
    const particle_sim_info info = info_of(sim);
    double time = 0, *x = NULL, *v = NULL, *mass = NULL;
    int64_t *species = NULL;
    const bool good = succeeded(particle_sim_measure(sim, HPC_TIME, &time)) &&
                      gather_field(sim, HPC_POSITION, &x) && gather_field(sim, HPC_VELOCITY, &v) &&
                      gather_field(sim, HPC_MASS, &mass) && gather_species(sim, &species);
    for (int64_t i = 0; good && f->file && i < info.total; i++) {
        const char *name = particle_sim_species_name(sim, species[i]);
        (void)fprintf(f->file, "%" PRId64, info.steps);
        put_number(f->file, time);
        (void)fprintf(f->file, ",%" PRId64, i);
        put_name(f->file, name ? name : "");
        put_number(f->file, mass[i]);
        for (int k = 0; k < 2 * info.dim; k++)
            put_number(f->file, (k < info.dim ? x : v)[i * info.dim + k % info.dim]);
        (void)fputc('\n', f->file);
    }
    free(x), free(v), free(mass), free(species);
    return good && flushed(f);
}

bool logs_open(logs *l, const options *o, particle_sim *sim, int64_t last_step) {
    static const char *const totals[] = {"step,time,kinetic,potential,total",
                                         "step,time,kinetic,potential,total,temperature",
                                         "step,time,kinetic,potential,total,temperature,pressure"};
    const particle_sim_info info = info_of(sim);
    const char *bodies = info.dim == 2 ? "step,time,index,name,mass,x,y,vx,vy"
                                       : "step,time,index,name,mass,x,y,z,vx,vy,vz";
    /* A run's last row may lie between two that an unbroken run would write. */
    const int64_t last_kept = info.steps - (info.steps % o->every != 0 && info.steps != last_step);
    *l = (logs){o, {.path = o->log}, {.path = o->table}};
    if (!on_all_ranks(!is_first_rank() ||
                      ((!o->log || open_file(&l->totals, totals[count_of_totals(o, &info) - 4],
                                             o->resume, last_kept)) &&
                       (!o->table || open_file(&l->bodies, bodies, o->resume, last_kept)))))
        return false;
    bool continues[] = {l->totals.continues, l->bodies.continues};
    share_from_first_rank(continues, sizeof continues);
    return (!o->log || continues[0] || write_totals(l, sim)) &&
           (!o->table || continues[1] || write_bodies(&l->bodies, sim));
}

bool logs_write(logs *l, particle_sim *sim) {
    return (!l->totals.path || write_totals(l, sim)) &&
           (!l->bodies.path || write_bodies(&l->bodies, sim));
}

static bool close_file(const step_file *f) {
    const bool failed_before = f->file && ferror(f->file),
               closed = !f->file || fclose(f->file) == 0;
    return !failed_before && written(f, closed);
}

bool logs_close(logs *l) {
    const bool good = close_file(&l->totals);
    return on_all_ranks(close_file(&l->bodies) && good);
}
