namespace RbfGen;

/// <summary>This class sums one tile of pairs for any number of columns of weights, from one evaluation of the kernel.</summary>
internal static unsafe class ColumnSums<V, T>
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The centres, or the kernel's values, of a tile stay in the first cache.</summary>
    private const int CentreTile = 512,
        StoredTile = 64;

    /// <summary>This many columns keep two chains of additions each in the registers.</summary>
    private const int Together = 4;

    /// <param name="loop">The kernel and the operator.</param>
    /// <param name="records">The targets.</param>
    /// <param name="vectors">The number of their vectors.</param>
    /// <param name="centres">The packed centres.</param>
    /// <param name="weights">A row for each centre, in columns.</param>
    /// <param name="sums">Receives the sums, column by column.</param>
    [MethodImpl(Jit.Hot)]
    [SkipLocalsInit]
    public static void Add(SumLoop<V, T> loop, V* records, int vectors, T* centres, Block<T> weights, V* sums)
    {
        V* values = stackalloc V[StoredTile + 1];
        values = (V*)(((nint)values + sizeof(V) - 1) & -sizeof(V));
        int tile = weights.Columns == 1 ? CentreTile : StoredTile;
        for (int j = 0; j < weights.Rows; j += tile)
        {
            int count = Math.Min(tile, weights.Rows - j);
            T* first = centres + (long)j * loop.Layout.CentreLength;
            if (weights.Columns == 1)
            {
                loop.Sum(records, vectors, first, weights.At(j, 0), count, sums);
                continue;
            }

            var loops = (PairLoops<V, T>)loop;
            for (int i = 0; i < vectors; i++)
            {
                loops.Row(records + i * loop.RecordLength, first, count, values);
                int column = 0;
                for (; column + Together <= weights.Columns; column += Together)
                {
                    AddFour(
                        values,
                        weights.At(j, column),
                        weights.ColumnStep,
                        count,
                        sums + column * vectors + i,
                        vectors
                    );
                }

                for (; column < weights.Columns; column++)
                {
                    sums[column * vectors + i] += Weighted(values, weights.At(j, column), count);
                }
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static V Weighted(V* values, T* weights, int count)
    {
        V even = default;
        V odd = default;
        nint j = 0;
        for (; j + 1 < count; j += 2)
        {
            even = V.Fma(values[j], V.Broadcast(weights + j), even);
            odd = V.Fma(values[j + 1], V.Broadcast(weights + j + 1), odd);
        }

        return (j < count ? V.Fma(values[j], V.Broadcast(weights + j), even) : even) + odd;
    }

    /// <summary>Does what <see cref="Weighted"/> does for the columns a, b, c and d, and in the same order.</summary>
    [MethodImpl(Jit.Hot)]
    private static void AddFour(V* values, T* a, nint weightStep, nint count, V* sums, nint sumStep)
    {
        T* b = a + weightStep;
        T* c = b + weightStep;
        T* d = c + weightStep;
        V aEven = default,
            bEven = default,
            cEven = default,
            dEven = default;
        V aOdd = default,
            bOdd = default,
            cOdd = default,
            dOdd = default;
        for (nint j = 0; j < count; j += 2, values += 2)
        {
            V value = values[0];
            aEven = V.Fma(value, V.Broadcast(a + j), aEven);
            bEven = V.Fma(value, V.Broadcast(b + j), bEven);
            cEven = V.Fma(value, V.Broadcast(c + j), cEven);
            dEven = V.Fma(value, V.Broadcast(d + j), dEven);
            if (j + 1 == count)
            {
                break;
            }

            value = values[1];
            aOdd = V.Fma(value, V.Broadcast(a + j + 1), aOdd);
            bOdd = V.Fma(value, V.Broadcast(b + j + 1), bOdd);
            cOdd = V.Fma(value, V.Broadcast(c + j + 1), cOdd);
            dOdd = V.Fma(value, V.Broadcast(d + j + 1), dOdd);
        }

        sums[0] += aEven + aOdd;
        sums[sumStep] += bEven + bOdd;
        sums[2 * sumStep] += cEven + cOdd;
        sums[3 * sumStep] += dEven + dOdd;
    }
}
