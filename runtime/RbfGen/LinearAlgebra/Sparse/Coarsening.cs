namespace RbfGen;

/// <summary>This says what the unknowns of one level of multigrid are, and so how the next level is made.</summary>
internal abstract record Coarsening
{
    /// <summary>Returns the prolongation from the next level, and what that level's unknowns are.</summary>
    public abstract (SparseRows Prolongation, Coarsening Next) Of(SparseRows matrix, CancellationToken cancellation);
}

/// <summary>Each field is coarsened alone, so that the next level holds its constants.</summary>
/// <param name="Fields">The field of each unknown.</param>
/// <param name="Smoothings">The number of Jacobi steps that smooth the prolongation.</param>
internal sealed record FieldCoarsening(int[] Fields, int Smoothings = 1) : Coarsening
{
    public override (SparseRows Prolongation, Coarsening Next) Of(SparseRows matrix, CancellationToken cancellation)
    {
        (SparseRows prolongation, int[] fields) = Aggregation.Of(matrix, Fields, Smoothings, cancellation);
        return (prolongation, new FieldCoarsening(fields));
    }
}

/// <summary>
/// The sites of a solid are joined into aggregates, and each of those moves as a rigid body. Smoothed aggregation on
/// the sites alone gives the weights that blend these motions, so the next level holds every rigid motion of the whole.
/// </summary>
/// <param name="Places">The sites.</param>
/// <param name="Dimension">The number of their coordinates.</param>
/// <param name="Sites">The site of each unknown.</param>
/// <param name="Motions">
/// The rigid motion about its site that each unknown is. On the finest level it is a translation.
/// </param>
/// <param name="Reach">The offset at which a unit of rotation moves a point by 1.</param>
internal sealed record RigidCoarsening(Vec[] Places, int Dimension, int[] Sites, int[] Motions, double Reach)
    : Coarsening
{
    /// <summary>An aggregate is about this many times as wide as the distance between its sites.</summary>
    private const double Widening = 3;

    public static RigidCoarsening Of(Placing placing, int[] displacements)
    {
        PointSet points = placing.Points;
        return new(
            Vec.Of(points),
            points.Dimension,
            placing.Sites,
            Array.ConvertAll(placing.Fields, field => Array.IndexOf(displacements, field)),
            points.Diameter / Math.Pow(points.Count, 1.0 / points.Dimension) / Widening
        );
    }

    public override (SparseRows Prolongation, Coarsening Next) Of(SparseRows matrix, CancellationToken cancellation)
    {
        (SparseRows weights, _) = Aggregation.Of(Traces(matrix, cancellation), new int[Places.Length], 1, cancellation);
        Vec[] middles = Middles(weights.Transposed());
        int count = RigidMotions.Count(Dimension);
        double reach = Widening * Reach;

        [MethodImpl(Jit.Hot)]
        void AddRow(int unknown, RowBuilder row)
        {
            int site = Sites[unknown];
            int own = Motions[unknown];
            for (int k = weights.Starts[site]; k < weights.Starts[site + 1]; k++)
            {
                Vec offset = (Places[site] - middles[weights.Columns[k]]) * (1 / reach);
                for (int motion = 0; motion < count; motion++)
                {
                    double ofRotation = motion == own ? 1 / Widening : 0;
                    double share = own < Dimension ? RigidMotions.At(motion, Dimension, offset)[own] : ofRotation;
                    if (share != 0)
                    {
                        row.Add(count * weights.Columns[k] + motion, weights.Values[k] * share);
                    }
                }
            }
        }

        int[] coarse = [.. Enumerable.Range(0, count * middles.Length)];
        return (
            SparseRows.Build(matrix.RowCount, coarse.Length, AddRow, cancellation: cancellation),
            new RigidCoarsening(
                middles,
                Dimension,
                Array.ConvertAll(coarse, i => i / count),
                Array.ConvertAll(coarse, i => i % count),
                reach
            )
        );
    }

    /// <summary>
    /// Returns the matrix on the sites whose entries are the traces of the blocks of translations. Aggregation fades
    /// the weights where a row's sum is large, as on a clamp. So each row gets the sum of its freest axis, and a roller
    /// slides.
    /// </summary>
    private SparseRows Traces(SparseRows matrix, CancellationToken cancellation)
    {
        SparseRows members = SparseRows.Picking(Sites, Places.Length).Transposed();

        [MethodImpl(Jit.Hot)]
        void AddRow(int site, RowBuilder row)
        {
            var sums = new double[Dimension];
            foreach (int unknown in members.ColumnsOf(site))
            {
                int axis = Motions[unknown];
                for (int k = matrix.Starts[unknown]; axis < Dimension && k < matrix.Starts[unknown + 1]; k++)
                {
                    if (Motions[matrix.Columns[k]] == axis)
                    {
                        row.Add(Sites[matrix.Columns[k]], matrix.Values[k]);
                        sums[axis] += matrix.Values[k];
                    }
                }
            }

            row.Add(site, Dimension * sums.MinBy(Math.Abs) - sums.Sum());
        }

        return SparseRows.Build(Places.Length, Places.Length, AddRow, cancellation: cancellation);
    }

    private Vec[] Middles(SparseRows aggregates)
    {
        Vec Middle(int aggregate)
        {
            (int[] sites, double[] weights) = aggregates.Row(aggregate);
            return sites.Zip(weights, (site, weight) => Places[site] * weight).Aggregate((a, b) => a + b)
                * (1 / weights.Sum());
        }

        return [.. Enumerable.Range(0, aggregates.RowCount).Select(Middle)];
    }
}
