/* Random models in which states exchange matter at positive rates. */
#ifndef POP_TEST_RANDOM_NETWORK_H
#define POP_TEST_RANDOM_NETWORK_H

#include <stdbool.h>
#include <stddef.h>

/* The text of a model with the states u0, u1 and so on, of which some start at 0. Its flows
 * connect all states. Unless it is closed, it also has gains from and losses to the outside. */
const char *random_network(size_t states, bool is_closed);

#endif
