// This adds up pair() times each of COLUMNS columns of weights, over the tiles of centres from firstTile to endTile.
// The slices share out those tiles, and each has sums of its own, which the host adds. A later launch goes on where an
// earlier one ended, so that the result does not depend on how the work is divided among launches.
//
//   targets  TARGET arrays of `stride` numbers
//   centres  a record of CENTRE numbers for each
//   weights  COLUMNS arrays of `count` numbers
//   sums     for each slice SUMS arrays of `stride` numbers, and after all those the same again for their rounding errors

#define SUMS (COLUMNS * OUTPUTS)
#define RECORD (CENTRE + COLUMNS)

KERNEL void run(GLOBAL const scalar *c, GLOBAL const scalar *targets, int stride, GLOBAL const scalar *centres,
                GLOBAL const scalar *weights, int count, int firstTile, int endTile, GLOBAL scalar *sums)
{
    SHARED scalar tile[TILE * RECORD];
    GLOBAL scalar *ownSums = sums + SLICE * SUMS * stride;
    GLOBAL scalar *ownErrors = ownSums + SLICES * SUMS * stride;
    real target[ROWS][TARGET], total[ROWS][SUMS], error[ROWS][SUMS];
    FOR(row, ROWS) {
        FOR(k, TARGET) target[row][k] = LOAD(targets + k * stride + PLACE(row));
        FOR(k, SUMS) {
            total[row][k] = firstTile == 0 ? REAL(0) : LOAD(ownSums + k * stride + PLACE(row));
            error[row][k] = firstTile == 0 ? REAL(0) : LOAD(ownErrors + k * stride + PLACE(row));
        }
    }

    for (int first = (firstTile + SLICE) * TILE; first < endTile * TILE; first += SLICES * TILE) {
        int length = min(TILE, count - first);
        BARRIER();
        for (int j = ITEM; j < length; j += GROUP) {
            FOR(k, CENTRE) tile[j * RECORD + k] = centres[(first + j) * CENTRE + k];
            FOR(k, COLUMNS) tile[j * RECORD + CENTRE + k] = weights[k * count + first + j];
        }
        BARRIER();

        real part[ROWS][SUMS];
        FOR(row, ROWS) FOR(k, SUMS) part[row][k] = REAL(0);
        for (int j = 0; j < length; j++) {
            scalar centre[RECORD];
            FOR(k, RECORD) centre[k] = tile[j * RECORD + k];
            FOR(row, ROWS) {
                real value[OUTPUTS];
                pair(c, target[row], centre, value);
                FOR(k, SUMS) part[row][k] += centre[CENTRE + k / OUTPUTS] * value[k % OUTPUTS];
            }
        }

        // Kahan's summation keeps the error from growing with the number of tiles.
        FOR(row, ROWS) FOR(k, SUMS) {
            real added = part[row][k] - error[row][k];
            real raised = total[row][k] + added;
            error[row][k] = (raised - total[row][k]) - added;
            total[row][k] = raised;
        }
    }

    FOR(row, ROWS) FOR(k, SUMS) {
        STORE(ownSums + k * stride + PLACE(row), total[row][k]);
        STORE(ownErrors + k * stride + PLACE(row), error[row][k]);
    }
}
