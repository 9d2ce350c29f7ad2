#include "random_network.h"

#include "base/text.h"
#include "support.h"

static const char *random_rate(size_t from, size_t states)
{
    double constant = random_between(0.1, 5);
    size_t other = random_below(states);
    switch (random_below(4)) {
    case 0: return pop_format(test_arena, "%.6f*u%zu", constant, from);
    case 1: return pop_format(test_arena, "%.6f*u%zu*u%zu", constant, from, other);
    case 2: return pop_format(test_arena, "%.6f*u%zu/(1 + u%zu)", constant, from, other);
    default: return pop_format(test_arena, "%.6f*u%zu*exp(-u%zu)", constant, from, other);
    }
}

const char *random_network(size_t states, bool is_closed)
{
    PopText *rates = POP_NEW(test_arena, PopText, states);
    for (size_t i = 0; i < states; i++) {
        rates[i].arena = test_arena;
        pop_text_add(&rates[i], "0");
    }
    for (size_t flow = 0; flow < 2 * states; flow++) {
        size_t from = flow % states;
        size_t to = (from + 1 + (flow < states ? 0 : random_below(states - 1))) % states;
        const char *rate = random_rate(from, states);
        pop_text_format(&rates[from], " - %s", rate);
        pop_text_format(&rates[to], " + %s", rate);
    }
    PopText text = {.arena = test_arena};
    pop_text_add(&text, "model\n");
    for (size_t i = 0; i < states; i++) {
        if (!is_closed)
            pop_text_format(&rates[i], " + 0.3 - %s", random_rate(i, states));
        pop_text_format(&text, "state u%zu = %.3f\nu%zu' = %s\n", i,
                        i > 0 && random_below(4) == 0 ? 0 : random_between(0.01, 3), i,
                        rates[i].bytes);
    }
    return text.bytes;
}
