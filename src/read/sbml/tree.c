/* Copies libSBML's formulas, and resolves the names in them. */
#include "read/sbml/loader.h"

#include "base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    PopSbmlLoader *loader;
    const PopSbmlSymbol *scope;
    size_t line;
} Copier;

size_t pop_sbml_line(const PopSbmlLoader *loader, const void *element)
{
    return loader->sbml->SBase_getLine(element);
}

PopSbmlSymbol *pop_sbml_find(const PopSbmlLoader *loader, const char *id, size_t line)
{
    PopSbmlSymbol *symbol = id ? pop_map_get_name(&loader->symbols, id) : NULL;
    if (!symbol || symbol->owner || symbol->kind == POP_SBML_FUNCTION)
        POP_SBML_REFUSE(loader->file, line, "declare it as a species, parameter or compartment",
                        "unknown id '%s'", id ? id : "");
    return symbol;
}

PopSbmlMath *pop_sbml_leaf(const PopSbmlLoader *loader, double value, size_t line)
{
    PopSbmlMath leaf = {.type = AST_REAL, .line = line, .value = value};
    return POP_COPY(loader->arena, PopSbmlMath, &leaf, 1);
}

static void adopt(const PopSbmlLoader *loader, PopSbmlMath *parent, const PopSbmlMath *child)
{
    *POP_APPEND(loader->arena, parent->children, parent->count) = child;
}

PopSbmlMath *pop_sbml_ratio(const PopSbmlLoader *loader, double above, double below, size_t line)
{
    PopSbmlMath *ratio = pop_sbml_leaf(loader, above, line);
    if (below != 1) {
        ratio->type = AST_DIVIDE;
        adopt(loader, ratio, pop_sbml_leaf(loader, above, line));
        adopt(loader, ratio, pop_sbml_leaf(loader, below, line));
    }
    return ratio;
}

/* libSBML's own product of the two parts may be off in the last digit. */
static double scientific_value(const PopSbmlLoader *loader, const ASTNode_t *node)
{
    double mantissa = loader->sbml->ASTNode_getMantissa(node);
    PopNumberText digits = pop_number_text(mantissa);
    if (!isfinite(mantissa) || strchr(digits.text, 'e'))
        return loader->sbml->ASTNode_getReal(node);
    return strtod(
        pop_format(loader->arena, "%se%ld", digits.text, loader->sbml->ASTNode_getExponent(node)),
        NULL);
}

static void resolve_name(const Copier *copier, const char *id, PopSbmlMath *math)
{
    const PopSbmlLoader *loader = copier->loader;
    const PopSbmlSymbol *scope = copier->scope;
    for (; scope && math->argument < scope->argument_count; math->argument++)
        if (pop_same(scope->arguments[math->argument], id))
            return;
    if (scope)
        math->symbol =
            pop_map_get_name(&loader->symbols, pop_format(loader->arena, "%s.%s", scope->id, id));
    if (!math->symbol)
        math->symbol = pop_sbml_find(loader, id, math->line);
}

static void resolve_call(const PopSbmlLoader *loader, const char *id, PopSbmlMath *math)
{
    math->symbol = pop_map_get_name(&loader->symbols, id);
    if (!math->symbol || math->symbol->kind != POP_SBML_FUNCTION)
        POP_SBML_REFUSE(loader->file, math->line, "add a functionDefinition for it",
                        "unknown function '%s'", id);
}

static const PopSbmlMath *copy(const Copier *copier, const ASTNode_t *node);

/* libSBML makes a sum or a product of many terms into a tree as deep as they are many. */
static void copy_children(const Copier *copier, const ASTNode_t *node, PopSbmlMath *math)
{
    const PopSbmlLoader *loader = copier->loader;
    const PopSbmlLibrary *sbml = loader->sbml;
    const ASTNode_t **later = NULL;
    size_t count = 0;
    while ((math->type == AST_PLUS || math->type == AST_TIMES) &&
           sbml->ASTNode_getNumChildren(node) == 2 &&
           sbml->ASTNode_getType(sbml->ASTNode_getChild(node, 0)) == math->type) {
        *POP_APPEND(loader->arena, later, count) = sbml->ASTNode_getChild(node, 1);
        node = sbml->ASTNode_getChild(node, 0);
    }
    for (unsigned k = 0; k < sbml->ASTNode_getNumChildren(node); k++)
        adopt(loader, math, copy(copier, sbml->ASTNode_getChild(node, k)));
    while (count > 0)
        adopt(loader, math, copy(copier, later[--count]));
}

static const PopSbmlMath *copy(const Copier *copier, const ASTNode_t *node)
{
    PopSbmlLoader *loader = copier->loader;
    const PopSbmlLibrary *sbml = loader->sbml;
    ASTNodeType_t type = sbml->ASTNode_getType(node);
    size_t line = copier->line;
    if (type >= AST_INTEGER && type <= AST_CONSTANT_TRUE && sbml->ASTNode_getNumChildren(node) > 0)
        POP_SBML_REFUSE(loader->file, line, "an <apply> starts with an operator or a function",
                        "a value is applied as if it were a function");
    switch (type) {
    case AST_INTEGER: return pop_sbml_leaf(loader, (double)sbml->ASTNode_getInteger(node), line);
    case AST_REAL: return pop_sbml_leaf(loader, sbml->ASTNode_getReal(node), line);
    case AST_REAL_E: return pop_sbml_leaf(loader, scientific_value(loader, node), line);
    case AST_RATIONAL:
        return pop_sbml_ratio(loader, (double)sbml->ASTNode_getNumerator(node),
                              (double)sbml->ASTNode_getDenominator(node), line);
    default: break;
    }
    const char *name = sbml->ASTNode_getName(node);
    name = name ? name : "";
    if (type > AST_LOGICAL_IMPLIES || type == AST_LAMBDA)
        POP_SBML_REFUSE(loader->file, line, "use the MathML of core SBML",
                        "the operator '%s' is not supported here", name);
    PopSbmlMath *math = pop_sbml_leaf(loader, 0, line);
    math->type = type == AST_FUNCTION_POWER ? AST_POWER : type;
    loader->document.looks_back |= type == AST_FUNCTION_DELAY;
    if (type == AST_NAME)
        resolve_name(copier, name, math);
    if (type == AST_FUNCTION)
        resolve_call(loader, name, math);
    copy_children(copier, node, math);
    return math;
}

const PopSbmlMath *pop_sbml_tree(PopSbmlLoader *loader, const ASTNode_t *node, const void *element,
                                 const PopSbmlSymbol *scope)
{
    return node ? copy(&(Copier){loader, scope, pop_sbml_line(loader, element)}, node) : NULL;
}
