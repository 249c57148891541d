namespace RbfGen;

/// <summary>
/// This class chooses the columns of a system that its right-hand side needs (Schaback, "Adaptive numerical solution of
/// MFS systems", 2008). Each step takes the column that lowers the residual most, and reflects it out of the others.
/// </summary>
internal static unsafe class GreedyColumns
{
    /// <summary>A column that has shrunk below this share of its length depends on those taken.</summary>
    public const double Dependent = 1e-12;

    /// <summary>A column that lowers the squared residual by less than this share gains nothing.</summary>
    private const double LeastGain = 1e-8;

    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;

    /// <summary>Chooses among columns of length 1 or 0. It spoils both arguments.</summary>
    public static int[] Of(Block<Real64> a, Block<Real64> b, double tolerance, int most, ProgressMonitor monitor)
    {
        List<int> chosen = [];
        List<int> open = [.. Enumerable.Range(0, a.Columns)];
        double goal = tolerance * tolerance * Blas.Dot(b.Start, b.Start, b.Rows).Uniform;
        for (
            int k = 0, rows = a.Rows;
            k < most && Blas.Dot(b.At(k, 0), b.At(k, 0), rows).Uniform > goal;
            monitor.Report((double)++k / most), rows--
        )
        {
            (double Gain, int Column) best = (LeastGain * Blas.Dot(b.At(k, 0), b.At(k, 0), rows).Uniform, -1);
            foreach (int j in open)
            {
                double square = Blas.Dot(a.At(k, j), a.At(k, j), rows).Uniform;
                double along = Blas.Dot(a.At(k, j), b.At(k, 0), rows).Uniform;
                best =
                    square > Dependent * Dependent && along * along / square > best.Gain
                        ? (along * along / square, j)
                        : best;
            }

            if (best.Column < 0)
            {
                break;
            }

            open.Remove(best.Column);
            chosen.Add(best.Column);
            Real64* v = a.At(k, best.Column);
            v[0] += Math.CopySign(Math.Sqrt(Blas.Dot(v, v, rows).Uniform), v[0].Uniform);
            Real64 scale = -2 / Blas.Dot(v, v, rows);
            Blas.AddMultiple(scale * Blas.Dot(v, b.At(k, 0), rows), v, b.At(k, 0), rows);
            foreach (int j in open)
            {
                Blas.AddMultiple(scale * Blas.Dot(v, a.At(k, j), rows), v, a.At(k, j), rows);
            }
        }

        return [.. chosen];
    }
}
