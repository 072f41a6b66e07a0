/* Smooth discs, lines and text on a grid of pixels. Places are in pixels from the top left. */
#ifndef COMMAND_CANVAS_H
#define COMMAND_CANVAS_H

#include <stdint.h>

typedef struct colour {
    float of[3]; /* red, green and blue, from 0 to 1 */
} colour;

typedef struct point {
    double x, y;
} point;

typedef struct canvas {
    int width, height; /* nothing is drawn beyond these */
    int stride;
    colour *pixels;
} canvas;

typedef struct pen {
    colour colour;
    double radius, opacity;
} pen;

/* A disc is a line that ends where it begins. */
void draw_line(const canvas *c, const pen *p, point from, point to);

/* Capitals are 13 pixels high, and begin at `baseline`. */
void draw_text(const canvas *c, colour ink, point baseline, const char *text);

#endif
