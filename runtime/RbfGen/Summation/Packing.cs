namespace RbfGen;

/// <summary>This class writes points in the layout of the loops.</summary>
internal static unsafe class Packing<V, T>
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
{
    /// <summary>An operator with more coefficients than this keeps them off the stack.</summary>
    private const int MostOnStack = 64;

    /// <summary>
    /// Floats keep few digits, so their coordinates are taken from the middle of the centres. Doubles are subtracted as
    /// they are.
    /// </summary>
    public static double[] Origin(PointSet centres) =>
        V.Bits > Significand.SingleBits
            ? new double[centres.Dimension]
            : [.. Enumerable.Range(0, centres.Dimension).Select(centres.Middle)];

    [MethodImpl(Jit.Hot)]
    public static Buffer<T> Centres(PointSet centres, double[]? scales, double[] origin, PairLayout layout)
    {
        var packed = new Buffer<T>(((long)centres.Count + PairLayout.ReadAhead) * layout.CentreLength).Cleared();
        for (int axis = 0; axis < layout.CentreLength; axis++)
        {
            // After the coordinates come zeros for unused axes, and then any scale.
            ReadOnlySpan<double> extra = axis == layout.Axes ? scales : [];
            ReadOnlySpan<double> values = axis < centres.Dimension ? centres.Coordinates(axis) : extra;
            double shift = axis < centres.Dimension ? origin[axis] : 0;
            for (int j = 0; j < centres.Count; j++)
            {
                packed.Pointer[(long)j * layout.CentreLength + axis] = values.IsEmpty ? 0 : values[j] - shift;
            }
        }

        return packed;
    }

    /// <summary>Writes the records of the targets with these indices. Spare lanes repeat the last target.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Targets(
        SumLoop<V, T> loops,
        Functionals targets,
        ReadOnlySpan<int> indices,
        double[]? origin,
        V* records,
        int vectors
    )
    {
        int[] termOf = loops.TermOfCoefficient;
        T* lanes = stackalloc T[V.Count];
        Span<V> coefficients = termOf.Length <= MostOnStack ? stackalloc V[termOf.Length] : new V[termOf.Length];
        for (int first = 0; first < vectors * V.Count; first += V.Count, records += loops.RecordLength)
        {
            records[1] = default;
            for (int axis = 0; axis < targets.Points.Dimension; axis++)
            {
                ReadOnlySpan<double> coordinates = targets.Points.Coordinates(axis);
                for (int lane = 0; lane < V.Count; lane++)
                {
                    lanes[lane] =
                        coordinates[indices[Math.Min(first + lane, indices.Length - 1)]] - (origin?[axis] ?? 0);
                }

                records[axis] = V.Load(lanes);
            }

            for (int j = 0; j < termOf.Length; j++)
            {
                OpTerm? term = termOf[j] < 0 ? null : targets.Op.Terms[termOf[j]];
                if (term?.Variable is null)
                {
                    coefficients[j] = term?.Constant ?? 0;
                    continue;
                }

                for (int lane = 0; lane < V.Count; lane++)
                {
                    lanes[lane] =
                        first + lane < indices.Length || lane == 0
                            ? targets.Coefficient(term, indices[Math.Min(first + lane, indices.Length - 1)])
                            : lanes[lane - 1];
                }

                coefficients[j] = V.Load(lanes);
            }

            loops.Prepare(records, coefficients);
        }
    }
}
