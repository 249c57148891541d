// This writes pair() for `count` centres, which the slices share out. Each centre has a column of `stride` entries.
// The targets and the centres are laid out as for a sum.
KERNEL void run(GLOBAL const scalar *c, GLOBAL const scalar *targets, int stride, GLOBAL const scalar *centres,
                int count, GLOBAL scalar *entries)
{
    real target[ROWS][TARGET];
    FOR(row, ROWS) FOR(k, TARGET) target[row][k] = LOAD(targets + k * stride + PLACE(row));

    for (int j = SLICE; j < count; j += SLICES) {
        scalar centre[CENTRE];
        FOR(k, CENTRE) centre[k] = centres[j * CENTRE + k];
        FOR(row, ROWS) {
            real value[OUTPUTS];
            pair(c, target[row], centre, value);
            STORE(entries + j * stride + PLACE(row), value[0]);
        }
    }
}
