#include "neighbours/load_balance.h"

#include <math.h>

/* Half way to what would have evened out the last period, and only in small steps: one interruption
 * says little about the next. */
static double next_weight(const thread_share *s, double mean_seconds) {
    const double ratio = s->seconds > 0 ? sqrt(mean_seconds / s->seconds) : 1;
    return (double)(s->count + ROW_GROUP) * fmin(fmax(ratio, 0.85), 1.15);
}

void hpc_draw_shares(thread_share *shares, int parts, int64_t count, bool timed) {
    double mean_seconds = 0, total = 0, so_far = 0;
    for (int part = 0; part < parts; part++)
        mean_seconds += shares[part].seconds / parts;
    for (int part = 0; part < parts; part++)
        total += timed ? next_weight(&shares[part], mean_seconds) : 1;
    int64_t first = 0;
    for (int part = 0; part < parts; part++) {
        so_far += timed ? next_weight(&shares[part], mean_seconds) : 1;
        const int64_t end =
            part + 1 < parts ? min64(count, padded_rows((int64_t)(so_far / total * (double)count)))
                             : count;
        shares[part] = (thread_share){.first = first, .count = end - first};
        first = end;
    }
}
