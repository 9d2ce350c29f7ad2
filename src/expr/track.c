#include "expr/track.h"

#include "base/text.h"
#include "expr/walk.h"

PopTrack pop_track_of(PopExpr past)
{
    PopVariable variable = past->operands[0]->variable;
    return (PopTrack){(PopTrackRole)variable.offsets[0], (PopTrackAccess)variable.offsets[1],
                      variable.index, variable.level};
}

PopExpr pop_past(PopGraph *graph, PopTrack track, const char *name, PopExpr time, PopExpr hint)
{
    PopVariable variable = {
        POP_TRACK, track.order, track.index, {(int)track.role, (int)track.access}};
    return pop_apply(graph, POP_PAST, pop_variable(graph, variable, name), time, hint);
}

PopExpr pop_past_slope(PopGraph *graph, PopExpr past)
{
    PopTrack track = pop_track_of(past);
    track.order++;
    return pop_past(graph, track,
                    pop_format(pop_graph_arena(graph), "%s'", past->operands[0]->name),
                    past->operands[1], past->operands[2]);
}

PopExpr *pop_pasts_of(PopArena *arena, const PopExpr *roots, size_t root_count, size_t *count)
{
    PopWalk walk = pop_walk(arena, roots, root_count);
    PopExpr *pasts = NULL;
    *count = 0;
    for (size_t at = 0; at < walk.count; at++)
        if (walk.nodes[at]->op == POP_PAST)
            *POP_APPEND(arena, pasts, *count) = walk.nodes[at];
    return pasts;
}
