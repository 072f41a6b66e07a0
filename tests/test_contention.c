/* When a team yields processors to other programs, on a machine that the test makes up. */
#include "core/contention.h"
#include "support/check.h"

static bool overloaded;
static double idle, now;

static bool is_overloaded(void) {
    return overloaded;
}

static double idle_time(void) {
    return idle;
}

static const load_probe probe = {is_overloaded, idle_time};

/* For `seconds`, `waiting` members are without a processor and `spare` processors are idle. Returns
 * the size of the team after that. */
static int live_through(contention *c, int wanted, double seconds, double waiting, double spare) {
    for (int tick = 0; tick < lround(seconds / 0.001); tick++) {
        now += 0.001;
        idle += idle < 0 ? 0 : 0.001 * spare;
        if (c->limit > 0)
            hpc_contention_relax(c, &probe, now, wanted);
        const int members = c->limit > 0 ? c->limit : wanted;
        if (members > 1 && hpc_contention_wants_sample(c, now))
            hpc_contention_sample(c, &probe, now, members,
                                  fmax(waiting - (wanted - members), 0) * (now - c->sampled));
    }
    return c->limit > 0 ? c->limit : wanted;
}

static contention quiet_start(bool overloads, double idle_so_far) {
    overloaded = overloads, idle = idle_so_far, now = 100;
    return (contention){.sampled = now};
}

TEST(a_team_shrinks_to_the_processors_that_it_gets_and_stays_so) {
    static const struct {
        int wanted;
        double waiting;
        int kept;
    } cases[] = {{2, 1, 1}, {2, 0.5, 1}, {64, 32, 32}, {64, 63, 1}, {64, 0.5, 63}};
    for (int k = 0; k < HPC_COUNT_OF(cases); k++) {
        contention c = quiet_start(true, 5);
        assert_int_equal(live_through(&c, cases[k].wanted, 0.03, cases[k].waiting, 0),
                         cases[k].kept);
        assert_int_equal(live_through(&c, cases[k].wanted, 10, cases[k].waiting, 0), cases[k].kept);
    }
}

TEST(it_grows_by_the_processors_that_fall_idle) {
    contention c = quiet_start(true, 5);
    assert_int_equal(live_through(&c, 8, 0.1, 7, 0), 1);
    assert_in_range(live_through(&c, 8, 0.06, 4, 3), 2, 4);
    assert_int_equal(live_through(&c, 8, 0.2, 0, 7), 8);
    assert_int_equal(c.limit, 0);
}

TEST(without_a_count_of_idle_time_it_tries_again_now_and_then) {
    contention c = quiet_start(true, -1);
    assert_int_equal(live_through(&c, 4, 0.5, 3, 0), 1);
    assert_int_equal(live_through(&c, 4, 2, 0, 0), 4);
}

TEST(brief_waits_and_waits_beside_an_idle_processor_cost_nothing) {
    contention c = quiet_start(true, 5);
    for (int blip = 0; blip < 50; blip++) {
        assert_int_equal(live_through(&c, 2, 0.004, 1, 0), 2);
        assert_int_equal(live_through(&c, 2, 0.05, 0.1, 0), 2);
    }
    c = quiet_start(false, 5);
    assert_int_equal(live_through(&c, 2, 1, 1, 1), 2);
}

RUN_TESTS(CASE(a_team_shrinks_to_the_processors_that_it_gets_and_stays_so),
          CASE(it_grows_by_the_processors_that_fall_idle),
          CASE(without_a_count_of_idle_time_it_tries_again_now_and_then),
          CASE(brief_waits_and_waits_beside_an_idle_processor_cost_nothing))
