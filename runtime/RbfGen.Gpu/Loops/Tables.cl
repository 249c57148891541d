// A table holds its number of pieces, the number of terms in each, the pieces' edges, and their Chebyshev series.
// Past the last edge the result is not a number.
FUNCTION scalar table_at(GLOBAL const scalar *table, scalar r)
{
    int pieces = (int)table[0];
    int terms = (int)table[1];
    GLOBAL const scalar *edges = table + 2;
    int low = 0;
    for (int high = pieces - 1; low < high;) {
        int middle = (low + high) / 2;
        if (r < edges[middle + 1])
            high = middle;
        else
            low = middle + 1;
    }

    // Clenshaw's recurrence, with t from -1 to 1 across the piece
    GLOBAL const scalar *series = edges + pieces + 1 + low * terms;
    scalar t = ((r - edges[low]) + (r - edges[low + 1])) / (edges[low + 1] - edges[low]);
    scalar next = 0;
    scalar after = 0;
    for (int k = terms - 1; k > 0; k--) {
        scalar own = 2 * t * next + (series[k] - after);
        after = next;
        next = own;
    }
    return r <= edges[pieces] ? t * next + (series[0] - after) : sqrt(-r);
}

FUNCTION real tabulated(GLOBAL const scalar *table, real r)
{
    scalar lanes[WIDTH];
    STORE(lanes, r);
    for (int lane = 0; lane < WIDTH; lane++)
        lanes[lane] = table_at(table, lanes[lane]);
    return LOAD(lanes);
}
