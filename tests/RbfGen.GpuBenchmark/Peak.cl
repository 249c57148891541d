// Each lane does CHAINS times `rounds` multiply-adds. The chains do not wait for one another.
KERNEL void run(int rounds, GLOBAL scalar *results)
{
    real chain[CHAINS];
    FOR(k, CHAINS) chain[k] = REAL((scalar)(k + ITEM));
    real factor = REAL((scalar)1 / rounds);
    for (int round = 0; round < rounds; round++)
        FOR(k, CHAINS) chain[k] = chain[k] * factor + factor;

    real total = REAL(0);
    FOR(k, CHAINS) total += chain[k];
    STORE(results + PLACE(0), total);
}
