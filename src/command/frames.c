#include "command/frames.h"

#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool written(const frames *f, bool good) {
    return good || complain("%s: cannot write: %s", f->path, strerror(errno));
}

bool frames_open(frames *f, const options *o, particle_sim *sim) {
    *f = (frames){.path = o->output, .every = o->every};
    if (o->output)
        f->format = kind_of_file(o->output) == XYZ_FILE ? XYZ_FRAMES
                    : o->command == PARTICLES           ? COURSE_FRAMES
                                                        : NO_FRAMES;
    if (f->format == NO_FRAMES)
        return true;
    bool continues = o->resume && access(f->path, F_OK) == 0;
    share_from_first_rank(&continues, sizeof continues);
    if (f->format == XYZ_FRAMES)
        return continues || succeeded(particle_sim_write_xyz(sim, f->path, 0));
    const particle_sim_info info = info_of(sim);
    f->course_file = is_first_rank() ? fopen(f->path, continues ? "a" : "w") : NULL;
    if (f->course_file && !continues)
        (void)fprintf(f->course_file, "%" PRId64 " %g\n", info.total, info.hi[0] - info.lo[0]);
    return on_all_ranks(!is_first_rank() || written(f, f->course_file));
}

/* The course saves after steps 1, 11, 21 and so on. */
int64_t next_frame(const frames *f, int64_t step) {
    const int64_t offset = f->format == COURSE_FRAMES;
    return f->format == NO_FRAMES ? INT64_MAX
                                  : (step - offset + f->every) / f->every * f->every + offset;
}

bool frames_write(frames *f, particle_sim *sim) {
    if (f->format == XYZ_FRAMES)
        return succeeded(particle_sim_write_xyz(sim, f->path, 1));
    const particle_sim_info info = info_of(sim);
    double *x = NULL;
    bool good = gather_vectors(sim, HPC_POSITION, &x);
    if (good && f->course_file) {
        for (int64_t k = 0; k < info.total * info.dim; k++)
            (void)fprintf(f->course_file, "%g%c", x[k], (k + 1) % info.dim ? ' ' : '\n');
        good = written(f, fputc('\n', f->course_file) != EOF && fflush(f->course_file) == 0 &&
                              !ferror(f->course_file));
    }
    free(x);
    return on_all_ranks(good);
}

bool frames_close(frames *f) {
    const bool failed_before = f->course_file && ferror(f->course_file);
    const bool closed = !f->course_file || fclose(f->course_file) == 0;
    return on_all_ranks(!failed_before && written(f, closed));
}
