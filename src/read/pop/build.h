/* Turns the blocks of a study into its model, schemes and claims. */
#ifndef POP_READ_POP_BUILD_H
#define POP_READ_POP_BUILD_H

#include "read/pop/lower.h"

/* All names are declared before anything is defined, so the order of lines does not matter.
 * The model's lines, from every file, come as one block. */
void pop_declare_model(PopReader *reader, const PopBlock *block);
void pop_declare_scheme(PopReader *reader, const PopBlock *block);
void pop_define_model(PopReader *reader, const PopBlock *block);
void pop_define_scheme(PopReader *reader, const PopBlock *block);
void pop_define_claim(PopReader *reader, const PopBlock *block);

/* Its first equation has an index on the left. */
bool pop_is_map(const PopBlock *model);

/* Space is declared before the model's other names, since it reserves some, and defined once the
 * rates are. */
void pop_declare_space(PopReader *reader, const PopBlock *block);
void pop_define_space(PopReader *reader, const PopBlock *block);

/* Fails if a value for cells or dx makes a mesh past the limits or, if `is_exact`, no whole mesh.
 */
void pop_check_mesh_setting(PopReader *reader, const PopTarget *target, PopExpr value, PopSpan span,
                            bool is_exact);

/* A `range` line, for a state or a parameter. */
void pop_define_range(PopReader *reader, const PopStatement *line);

/* Adds the axes of `for all parameters` and `for all starts`, once all else in a claim is read. */
void pop_define_for_all(PopReader *reader, const PopBlock *block, PopClaim *claim);

/* The model's `assume` lines are noted once its schemes are defined, and given to each claim. */
void pop_define_assumptions(PopReader *reader, const PopBlock *model);
void pop_add_assumptions(PopReader *reader, PopClaim *claim);

/* A condition, split at `and`; and that of a `check` line, split at `implies` and `iff` too. */
void pop_add_conjuncts(PopReader *reader, PopScope *scope, const PopSyntax *syntax,
                       PopCheck **checks, size_t *count);
void pop_add_checks(PopReader *reader, PopScope *scope, const PopSyntax *syntax);

/* The model's `infected` and `infection` lines. */
void pop_define_infections(PopReader *reader, const PopBlock *block);

/* A `when` line. */
void pop_define_event(PopReader *reader, const PopStatement *line);

/* Reads a block's equations as difference equations. */
void pop_define_steps(PopReader *reader, PopScope *scope, const PopBlock *block, PopScheme *scheme);

/* A `with` line. */
PopAssignment pop_lower_assignment(PopReader *reader, PopScope *scope, const PopSyntax *name,
                                   const PopSyntax *value);

/* The values of a list, or the ends of an interval, which must not be plainly empty. */
PopExpr *pop_lower_values(PopReader *reader, PopScope *scope, const PopStatement *line);

PopCheck pop_lower_check(PopReader *reader, PopScope *scope, const PopSyntax *syntax,
                         bool must_be_condition);

#endif
