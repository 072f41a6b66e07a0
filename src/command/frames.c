#include "command/frames.h"

#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"
#include "command/rewind.h"
#include "command/xyz_output.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool written(const frames *f, bool good) {
    return good || complain("%s: cannot write: %s", f->path, strerror(errno));
}

/* The course's frames do not say which step they are of. So those that seem to be later than the
 * checkpoint stay until the run has written the first of them again. */
static bool rewind_file(frames *f, const particle_sim_info *info, int64_t last_step) {
    FILE *old = fopen(f->path, f->kind == GSD_FILE ? "r+" : "r");
    int64_t length = -1;
    bool good = true;
    if (!old)
        return true;
    if (f->format == LIBRARY_FRAMES) {
        /* A run's last frame may lie between two that an unbroken run would write. */
        const bool due = info->steps % f->every == 0 || info->steps == last_step;
        const int64_t kept = due ? info->steps : info->steps - 1;
        if (f->kind == GSD_FILE)
            good = rewind_gsd(fileno(old), kept);
        else
            length = f->kind == DUMP_FILE ? dump_length_up_to(old, kept)
                                          : xyz_length_up_to(old, info->total, kept);
    } else {
        length = course_length_up_to(old, info->total, INT64_MAX);
        rewind(old);
        f->later_frames =
            course_length_up_to(old, info->total, (info->steps + f->every - 1) / f->every);
        f->later_frames = f->later_frames < length ? f->later_frames : 0;
    }
    (void)fclose(old);
    return written(f, good && (length < 0 || truncate(f->path, length) == 0));
}

/* A pipe is held open, or its reader would take the end of the first frame for the end of all. */
static bool open_file(frames *f, const options *o, const particle_sim_info *info,
                      int64_t last_step) {
    struct stat status;
    const bool exists = stat(f->path, &status) == 0;
    const bool is_stream = exists && (!S_ISREG(status.st_mode) || is_open_already(f->path));
    f->continues = o->resume && exists && (!S_ISREG(status.st_mode) || status.st_size > 0);
    if (f->kind == GSD_FILE && is_stream)
        return complain("%s: frames of GSD need a regular file, since each goes into its index",
                        f->path);
    if (f->continues && !is_stream && f->kind == XYZ_FILE)
        f->with_images = xyz_has_images(f->path);
    if (f->continues && !is_stream && !rewind_file(f, info, last_step))
        return false;
    if (f->format == LIBRARY_FRAMES && !is_pipe(f->path))
        return true;
    f->file = open_for_writing(f->path, f->continues);
    if (f->file && f->format == LIBRARY_FRAMES)
        (void)snprintf(f->held_path, sizeof f->held_path, "/proc/self/fd/%d", fileno(f->file));
    else if (f->file && !f->continues)
        (void)fprintf(f->file, "%" PRId64 " %g\n", info->total, info->hi[0] - info->lo[0]);
    return written(f, f->file);
}

static bool write_frame(const frames *f, particle_sim *sim, bool append) {
    if (f->kind != XYZ_FILE)
        return write_by_ending(f->options, sim, append);
    return write_xyz(sim, f->held_path[0] ? f->held_path : f->path, append, f->with_images);
}

bool frames_open(frames *f, const options *o, particle_sim *sim, int64_t last_step) {
    *f = (frames){.options = o,
                  .path = o->output,
                  .every = o->every,
                  .with_images = o->precision != PRECISION_ORDERED};
    if (o->output) {
        f->kind = kind_of_output(o);
        f->format = has_frames(f->kind)                               ? LIBRARY_FRAMES
                    : o->command == PARTICLES && f->kind != DATA_FILE ? COURSE_FRAMES
                                                                      : NO_FRAMES;
    }
    if (f->format == NO_FRAMES)
        return true;
    const particle_sim_info info = info_of(sim);
    return on_all_ranks(!is_first_rank() || open_file(f, o, &info, last_step));
}

bool frames_begin(frames *f, particle_sim *sim) {
    share_from_first_rank(&f->continues, sizeof f->continues);
    share_from_first_rank(&f->with_images, sizeof f->with_images);
    return f->format != LIBRARY_FRAMES || f->continues || write_frame(f, sim, false);
}

/* The course saves after steps 1, 11, 21 and so on. */
int64_t next_frame(const frames *f, int64_t step) {
    const int64_t offset = f->format == COURSE_FRAMES;
    return f->format == NO_FRAMES ? INT64_MAX
                                  : (step - offset + f->every) / f->every * f->every + offset;
}

static bool drop_later_frames(frames *f, const char *frame, size_t size) {
    FILE *old = fopen(f->path, "r");
    const int64_t start = f->later_frames;
    const bool is_repeat = old && continues_with(old, start, frame, size);
    if (old)
        (void)fclose(old);
    f->later_frames = 0;
    if (!is_repeat)
        complain("%s has frames that this run does not repeat; the new ones follow them", f->path);
    return !is_repeat || truncate(f->path, start) == 0;
}

static bool write_course_frame(frames *f, const particle_sim_info *info, const double *x) {
    char *frame = NULL;
    size_t size = 0;
    FILE *text = open_memstream(&frame, &size);
    for (int64_t k = 0; text && k < info->total * info->dim; k++)
        (void)fprintf(text, "%g%c", x[k], (k + 1) % info->dim ? ' ' : '\n');
    bool good = text && fputc('\n', text) != EOF && !ferror(text);
    good &= text && fclose(text) == 0;
    good = written(f, good && (f->later_frames == 0 || drop_later_frames(f, frame, size)) &&
                          fwrite(frame, 1, size, f->file) == size && fflush(f->file) == 0);
    free(frame);
    return good;
}

bool frames_write(frames *f, particle_sim *sim) {
    if (f->format == LIBRARY_FRAMES)
        return write_frame(f, sim, true);
    const particle_sim_info info = info_of(sim);
    double *x = NULL;
    const bool good =
        gather_field(sim, HPC_POSITION, &x) && (!f->file || write_course_frame(f, &info, x));
    free(x);
    return on_all_ranks(good);
}

bool frames_close(frames *f) {
    const bool failed_before = f->file && ferror(f->file);
    const bool closed = !f->file || fclose(f->file) == 0;
    return on_all_ranks(!failed_before && written(f, closed));
}
