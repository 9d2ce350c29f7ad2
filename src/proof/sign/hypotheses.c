#include "proof/sign/hypotheses.h"

#include "base/text.h"
#include "expr/algebra.h"

#include <math.h>

enum { MOST_TERMS = 30000, MOST_SHOWN_TERMS = 40, FIRST_FRESH = 1000000 };

PopProver *pop_prover_new(PopArena *arena, PopGraph *graph, const PopLayout *layout, size_t budget)
{
    PopProver *prover = POP_NEW(arena, PopProver, 1);
    *prover = (PopProver){.arena = arena,
                          .graph = graph,
                          .ring = pop_ring_new(arena, POP_MOST_LETTERS, MOST_TERMS, budget),
                          .layout = layout};
    return prover;
}

PopExpr pop_fresh_variable(PopProver *prover, const char *name)
{
    return pop_variable(
        prover->graph,
        (PopVariable){.kind = POP_EXTRA, .index = FIRST_FRESH + pop_graph_size(prover->graph)},
        name);
}

static void write_line(PopProver *prover, PopProofLine line)
{
    if (prover->writes)
        *POP_APPEND(prover->arena, prover->lines, prover->line_count) = line;
}

void pop_write_heading(PopProver *prover, const char *heading)
{
    write_line(prover, (PopProofLine){.heading = heading});
}

void pop_write_remark(PopProver *prover, const char *remark)
{
    write_line(prover, (PopProofLine){.remark = remark});
}

void pop_write_equation(PopProver *prover, PopExpr left, PopExpr right)
{
    write_line(prover, (PopProofLine){.left = left, .right = right});
}

PopWorld *pop_world_new(PopProver *prover)
{
    PopWorld *world = POP_NEW(prover->arena, PopWorld, 1);
    world->prover = prover;
    world->declared = world->fractions = world->node_signs = (PopMap){.arena = prover->arena};
    return world;
}

PopWorld *pop_world_within(const PopWorld *parent)
{
    PopProver *prover = parent->prover;
    PopWorld *world = POP_COPY(prover->arena, PopWorld, parent, 1);
    world->parent = parent;
    world->is_shifted = false;
    world->declared = world->fractions = world->node_signs = (PopMap){.arena = prover->arena};
    world->facts = NULL;
    world->fact_count = 0;
    for (size_t k = 0; k < parent->fact_count; k++)
        *POP_APPEND(prover->arena, world->facts, world->fact_count) = parent->facts[k];
    (void)pop_ring_spend(prover->ring, 300);
    return world;
}

static void forget_guesses(PopWorld *world)
{
    world->samples = NULL;
    world->node_signs = (PopMap){.arena = world->prover->arena};
}

void pop_world_declare(PopWorld *world, PopExpr variable, PopDeclaration declaration)
{
    pop_map_put(&world->declared, &variable->id, sizeof variable->id,
                POP_COPY(world->prover->arena, PopDeclaration, &declaration, 1));
    for (size_t k = 0; k < world->letter_count; k++)
        if (world->letters[k].shown == variable)
            world->letters[k].signs &= declaration.signs;
    forget_guesses(world);
}

PopDeclaration pop_world_declaration(const PopWorld *world, PopExpr variable)
{
    for (; world; world = world->parent) {
        const PopDeclaration *found =
            pop_map_get(&world->declared, &variable->id, sizeof variable->id);
        if (found)
            return *found;
    }
    return (PopDeclaration){.signs = POP_ANY_SIGN};
}

PopLetter *pop_world_add_letter(PopWorld *world, PopLetter letter)
{
    if (world->letter_count == POP_MOST_LETTERS)
        return NULL;
    world->samples = NULL;
    world->letters[world->letter_count] = letter;
    return &world->letters[world->letter_count++];
}

PopPoly pop_letter_poly(const PopWorld *world, const PopLetter *letter)
{
    return letter ? pop_poly_variable(world->prover->ring, (size_t)(letter - world->letters))
                  : NULL;
}

void pop_world_add_fact(PopWorld *world, PopPoly poly, unsigned signs, PopRank rank)
{
    const PopRing *ring = world->prover->ring;
    if (!poly)
        return;
    if (poly->length == 1 && fmpz_mpoly_total_degree_si(poly, ring->context) == 1)
        world->letters[__builtin_ctzll(pop_poly_variables(ring, poly))].signs &=
            fmpz_sgn(poly->coeffs) > 0 ? signs : pop_signs_negated(signs);
    for (size_t k = 0; k < world->letter_count; k++)
        world->is_empty |= world->letters[k].signs == 0;
    *POP_APPEND(world->prover->arena, world->facts, world->fact_count) =
        (PopFact){poly, signs, rank};
    if (rank != POP_DERIVED)
        forget_guesses(world);
}

static PopPoly substituted(PopRing *ring, PopPoly poly, size_t letter, PopFraction value)
{
    return poly
               ? pop_poly_substitute(ring, poly, letter, value, pop_poly_degree(ring, poly, letter))
               : NULL;
}

/* Not brought to lowest terms, so that its bottom stays positive. */
static void substitute_in(PopRing *ring, PopFraction *fraction, size_t letter, PopFraction value)
{
    if (!fraction->top)
        return;
    size_t degrees[] = {pop_poly_degree(ring, fraction->top, letter),
                        pop_poly_degree(ring, fraction->bottom, letter)};
    size_t degree = degrees[degrees[1] > degrees[0]];
    fraction->bottom = pop_poly_substitute(ring, fraction->bottom, letter, value, degree);
    fraction->top =
        fraction->bottom ? pop_poly_substitute(ring, fraction->top, letter, value, degree) : NULL;
}

void pop_world_substitute(PopWorld *world, size_t letter, PopFraction value)
{
    PopRing *ring = world->prover->ring;
    size_t kept = 0;
    for (size_t k = 0; k < world->fact_count; k++) {
        PopFact fact = world->facts[k];
        if (fact.rank == POP_DERIVED && pop_poly_degree(ring, fact.poly, letter) > 0)
            continue;
        fact.poly = substituted(ring, fact.poly, letter, value);
        if (fact.poly)
            world->facts[kept++] = fact;
    }
    world->fact_count = kept;
    for (PopLetter *other = world->letters; other < world->letters + world->letter_count; other++) {
        substitute_in(ring, &other->argument, letter, value);
        substitute_in(ring, &other->square, letter, value);
        substitute_in(ring, &other->value, letter, value);
    }
    forget_guesses(world);
}

static PopFraction without_squares(PopRing *ring, PopPoly poly, size_t letter, PopFraction square)
{
    size_t halves = pop_poly_degree(ring, poly, letter) / 2;
    PopPoly root = pop_poly_variable(ring, letter);
    PopFraction sum = {pop_poly_small(ring, 0), ring->one};
    for (size_t half = halves + 1; half-- > 0 && sum.top;) {
        PopPoly pair =
            pop_poly_add(ring, pop_poly_part(ring, poly, letter, 2 * half),
                         pop_poly_mul(ring, root, pop_poly_part(ring, poly, letter, 2 * half + 1)));
        sum.bottom = half == halves ? sum.bottom : pop_poly_mul(ring, sum.bottom, square.bottom);
        sum.top = pop_poly_add(ring, pop_poly_mul(ring, sum.top, square.top),
                               pop_poly_mul(ring, pair, sum.bottom));
    }
    return sum;
}

/* The bottom is positive. */
static PopFraction reduced(const PopWorld *world, PopPoly poly)
{
    PopRing *ring = world->prover->ring;
    PopFraction result = pop_over_one(ring, poly);
    for (size_t rounds = 0, k = world->letter_count; k-- > 0 && result.top && result.bottom;) {
        const PopLetter *letter = &world->letters[k];
        size_t degree =
            letter->value.top || letter->square.top ? pop_poly_degree(ring, result.top, k) : 0;
        if (degree < (letter->value.top ? 1U : 2U))
            continue;
        PopFraction next = letter->value.top
                               ? (PopFraction){substituted(ring, result.top, k, letter->value),
                                               pop_poly_power(ring, letter->value.bottom, degree)}
                               : without_squares(ring, result.top, k, letter->square);
        result = (PopFraction){next.top, pop_poly_mul(ring, result.bottom, next.bottom)};
        /* A value may bring in letters that have been passed. */
        k = ++rounds < POP_MOST_LETTERS ? world->letter_count : k;
    }
    return result.top && result.bottom ? result : (PopFraction){NULL, NULL};
}

PopPoly pop_world_reduce(const PopWorld *world, PopPoly poly)
{
    return reduced(world, poly).top;
}

PopFraction pop_world_reduce_fraction(const PopWorld *world, PopFraction fraction)
{
    PopFraction top = reduced(world, fraction.top);
    PopFraction bottom = reduced(world, fraction.top ? fraction.bottom : NULL);
    if (top.top == fraction.top && bottom.top == fraction.bottom)
        return fraction;
    return pop_fraction_apply(world->prover->ring, POP_DIV, top, bottom);
}

uint64_t pop_world_constants(const PopWorld *world)
{
    uint64_t bits = 0;
    for (size_t k = 0; k < world->letter_count; k++)
        bits |= (uint64_t)world->letters[k].is_constant << k;
    return bits;
}

static const PopExpr *meanings(const PopWorld *world)
{
    PopExpr *shown = POP_NEW(world->prover->arena, PopExpr, POP_MOST_LETTERS);
    for (size_t k = 0; k < world->letter_count; k++)
        shown[k] = world->letters[k].shown;
    return shown;
}

PopExpr pop_world_expr(const PopWorld *world, PopFraction fraction)
{
    PopProver *prover = world->prover;
    const PopExpr *shown = meanings(world);
    return pop_div(prover->graph, pop_poly_expr(prover->graph, prover->ring, fraction.top, shown),
                   pop_poly_expr(prover->graph, prover->ring, fraction.bottom, shown));
}

PopExpr pop_world_shown(const PopWorld *world, PopFraction fraction)
{
    PopRing spare = *world->prover->ring;
    if (fraction.top->length + fraction.bottom->length > 10 * (slong)MOST_SHOWN_TERMS)
        return NULL;
    PopRing *ring = world->prover->ring;
    ring->work = 0;
    ring->budget = SIZE_MAX;
    PopExpr shown = pop_fraction_expr(world->prover->graph, ring, fraction, meanings(world));
    ring->work = spare.work;
    ring->budget = spare.budget;
    return shown->printed_size <= 10 * MOST_SHOWN_TERMS ? shown : NULL;
}

void pop_world_remember(PopWorld *world, PopExpr expr, PopFraction fraction)
{
    pop_map_put(&world->fractions, &expr->id, sizeof expr->id,
                POP_COPY(world->prover->arena, PopFraction, &fraction, 1));
}

const PopFraction *pop_world_knows(const PopWorld *world, PopExpr expr)
{
    const PopFraction *known = NULL;
    for (; world && !known; world = world->parent)
        known = pop_map_get(&world->fractions, &expr->id, sizeof expr->id);
    return known;
}

PopExpr pop_world_name(PopWorld *world, const char *name, PopFraction fraction)
{
    PopProver *prover = world->prover;
    fraction = fraction.top && fraction.bottom ? pop_world_reduce_fraction(world, fraction)
                                               : (PopFraction){NULL, NULL};
    if (!fraction.top)
        return NULL;
    PopExpr value = pop_fraction_expr(prover->graph, prover->ring, fraction, meanings(world));
    if (value->op == POP_NUMBER)
        return value;
    PopExpr named = pop_named(prover->graph, name, value, NULL, 0);
    pop_world_remember(world, named, fraction);
    return named;
}

void pop_write_value(const PopWorld *world, PopExpr name, PopFraction fraction)
{
    PopProver *prover = world->prover;
    if (!prover->writes || !fraction.top)
        return;
    PopExpr shown = pop_world_shown(world, fraction);
    if (shown && shown != name)
        pop_write_equation(prover, name, shown);
    else if (!shown)
        pop_write_remark(prover, pop_format(prover->arena, "Here %s has a numerator of %ld terms.",
                                            name->name ? name->name : "it", fraction.top->length));
}
