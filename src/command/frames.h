/* The trajectory that --output asks for. All are collective, and report their failures. */
#ifndef COMMAND_FRAMES_H
#define COMMAND_FRAMES_H

#include "command/options.h"

#include <stdio.h>

typedef enum frame_format {
    NO_FRAMES,
    LIBRARY_FRAMES, /* XYZ, GSD or a LAMMPS dump */
    COURSE_FRAMES
} frame_format;

typedef struct frames {
    const options *options;
    const char *path;
    file_kind kind;
    frame_format format;
    int64_t every;
    bool continues;
    bool with_images;     /* in XYZ; a resumed run goes on as its file began */
    FILE *file;           /* for the course's frames, or a pipe that is held open */
    char held_path[32];   /* by which the library reaches that pipe */
    int64_t later_frames; /* where those begin that a resumed run may repeat, or 0 */
} frames;

/* A resumed run takes off what the file has from after its checkpoint. */
bool frames_open(frames *f, const options *o, particle_sim *sim, int64_t last_step);
bool frames_begin(frames *f, particle_sim *sim);

/* The first step after `step` that gets a frame, or INT64_MAX. */
int64_t next_frame(const frames *f, int64_t step);
bool frames_write(frames *f, particle_sim *sim);
bool frames_close(frames *f);

#endif
