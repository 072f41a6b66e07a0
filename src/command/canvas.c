#include "command/canvas.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static int within(double place, int size) {
    return (int)fmin(fmax(place, 0), size);
}

void draw_line(const canvas *c, const pen *p, point from, point to) {
    const double dx = to.x - from.x, dy = to.y - from.y, length2 = dx * dx + dy * dy,
                 reach = p->radius + 1;
    if (!isfinite(length2))
        return;
    for (int row = within(fmin(from.y, to.y) - reach, c->height);
         row < within(fmax(from.y, to.y) + reach + 1, c->height); row++) {
        /* Only the stretch of the line that is near this row. */
        const double ends[] = {dy != 0 ? fmin(fmax((row - reach - from.y) / dy, 0), 1) : 0,
                               dy != 0 ? fmin(fmax((row + 1 + reach - from.y) / dy, 0), 1) : 1};
        const double left = from.x + fmin(ends[0] * dx, ends[1] * dx),
                     right = from.x + fmax(ends[0] * dx, ends[1] * dx);
        for (int at = within(left - reach, c->width), end = within(right + reach + 1, c->width);
             at < end; at++) {
            const double x = at + 0.5 - from.x, y = row + 0.5 - from.y,
                         along = length2 > 0 ? fmin(fmax((x * dx + y * dy) / length2, 0), 1) : 0;
            const double distance =
                sqrt((x - along * dx) * (x - along * dx) + (y - along * dy) * (y - along * dy));
            const float cover = (float)(p->opacity * fmin(fmax(p->radius + 0.5 - distance, 0), 1));
            float *pixel = c->pixels[(int64_t)row * c->stride + at].of;
            for (int k = 0; k < 3; k++)
                pixel[k] += cover * (p->colour.of[k] - pixel[k]);
        }
    }
}

/* Strokes through points of a grid that is 4 wide and 6 high, each point as its x and then
 * its y. */
static const char *strokes_of(char c) {
    static const char *const letters[] = {"002640 1232",
                                          "0006364544330333424130 3000",
                                          "4536160501103041",
                                          "00063645413000",
                                          "46060040 0333",
                                          "460600 0333",
                                          "45361605011030414323",
                                          "0006 4046 0343",
                                          "1636 2620 1030",
                                          "3631201001",
                                          "0006 460340",
                                          "060040",
                                          "0006234640",
                                          "00064046",
                                          "100105163645413010",
                                          "00063645443303",
                                          "100105163645413010 2240",
                                          "00063645443303 2340",
                                          "453616050413334241301001",
                                          "0646 2620",
                                          "060110304146",
                                          "062046",
                                          "0610243046",
                                          "0046 0640",
                                          "062346 2320",
                                          "06460040"};
    static const char *const digits[] = {
        "100105163645413010",          "152620 1030", "05163645440040",
        "05163645443323 334241301001", "30360242",    "460604344341301001",
        "36160501103041423303",        "064610",      "13040516364544331302011030414233",
        "10304145361605041343"};
    static const char marks[] = ".,-+=/()_:#",
                      *const of_marks[] = {
                          "2020",     "2110",     "1333", "0343 2125", "0242 0444",          "0046",
                          "36242230", "16242210", "0040", "2121 2424", "1016 3036 0242 0444"};
    const char *mark = strchr(marks, c);
    const int letter = toupper((unsigned char)c) - 'A';
    return letter >= 0 && letter < 26 ? letters[letter]
           : c >= '0' && c <= '9'     ? digits[c - '0']
           : mark                     ? of_marks[mark - marks]
           : c == ' '                 ? ""
                                      : "0006464000";
}

/* Small letters are smaller capitals. */
void draw_text(const canvas *c, colour ink, point baseline, const char *text) {
    const pen nib = {ink, 0.7, 1};
    for (; *text; text++) {
        const double unit = *text >= 'a' && *text <= 'z' ? 1.6 : 2.1;
        if ((*text & 0xC0) == 0x80)
            continue;
        for (const char *at = strokes_of(*text); *at && at[2]; at += at[4] == ' ' ? 5 : 2)
            draw_line(
                c, &nib,
                (point){baseline.x + unit * (at[0] - '0'), baseline.y - unit * (at[1] - '0')},
                (point){baseline.x + unit * (at[2] - '0'), baseline.y - unit * (at[3] - '0')});
        baseline.x += 4 * unit + 3.2;
    }
}
