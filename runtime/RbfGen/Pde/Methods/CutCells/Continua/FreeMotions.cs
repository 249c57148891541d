using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// These are the states that a matrix takes to zero: the rigid motions that no support restrains, and the level of a
/// sealed fluid's pressure. The system is solved without them, for loads that do no work on them.
/// </summary>
internal sealed class FreeMotions
{
    /// <summary>
    /// A motion whose forces are below this share of their rows is unrestrained. Rounding leaves 1e-13.
    /// </summary>
    private const double Unrestrained = 1e-10;

    /// <summary>
    /// A net load below the first share of the loads is rounding or quadrature. One above the second is the user's.
    /// </summary>
    private const double Balanced = 1e-5,
        Unbalanced = 5e-3;

    /// <summary>The flow across a wall counts as at least this share of that along it.</summary>
    private const double LeastCrossFlow = 1e-6;

    private readonly Continuum body;
    private readonly Centres centres;
    private readonly int[] starts;
    private readonly int pressureStart;

    /// <summary>The integral of each unknown's shape function.</summary>
    private readonly Vector<double> masses;

    /// <summary>The motions, which are orthonormal under the masses.</summary>
    private readonly List<Vector<double>> motions = [];
    private readonly List<Vector<double>> levels = [];

    /// <param name="body">The solid or the fluid.</param>
    /// <param name="fields">All fields, in the order of their unknowns.</param>
    /// <param name="centres">The centres.</param>
    /// <param name="volumes">The integral of each one's shape function.</param>
    public FreeMotions(Continuum body, string[] fields, Centres centres, double[] volumes)
    {
        this.body = body;
        this.centres = centres;
        starts = Array.ConvertAll(body.Components, name => Array.IndexOf(fields, name) * centres.Count);
        pressureStart = Array.IndexOf(fields, body.Pressure) * centres.Count;
        masses = Vector<double>.Build.Dense(fields.Length * centres.Count, i => volumes[i % centres.Count]);
    }

    private IEnumerable<Vector<double>> All => motions.Concat(levels);

    public void AddPressureLevel() =>
        Include(
            levels,
            Vector<double>.Build.Dense(masses.Count, i =>
                i >= pressureStart && i < pressureStart + centres.Count ? 1 : 0
            )
        );

    /// <summary>Adds the rigid motions of each connected piece that the matrix takes to zero.</summary>
    public void AddRigid(SparseRows matrix, CutCells mesh)
    {
        double[] sizes = matrix.RowSizes();
        Vector<double> Forces(Vector<double> motion) =>
            Vector<double>.Build.Dense([.. matrix.Times(motion.AsArray()).Zip(sizes, (force, size) => force / size)]);

        foreach (
            IGrouping<int, int> piece in Enumerable.Range(0, centres.Count).GroupBy(i => mesh.Pieces[centres.Cells[i]])
        )
        {
            Matrix<double> rigid = Matrix<double>.Build.DenseOfColumnVectors(Rigid([.. piece])).QR(QRMethod.Thin).Q;
            Matrix<double> forces = Matrix<double>.Build.DenseOfColumnVectors(rigid.EnumerateColumns().Select(Forces));
            Svd<double> svd = forces.QR(QRMethod.Thin).R.Svd();
            foreach (int k in Enumerable.Range(0, svd.S.Count).Where(k => svd.S[k] < Unrestrained))
            {
                Include(motions, rigid * svd.VT.Row(k));
            }
        }
    }

    /// <summary>
    /// Returns unknowns that hold every one of them, and no more, by Gaussian elimination with pivoting.
    /// </summary>
    public int[] Pins()
    {
        List<Vector<double>> left = [.. All];
        var pins = new int[left.Count];
        for (int k = 0; k < pins.Length; k++)
        {
            pins[k] = left[k].AbsoluteMaximumIndex();
            for (int later = k + 1; later < pins.Length; later++)
            {
                left[later] -= left[later][pins[k]] / left[k][pins[k]] * left[k];
            }
        }

        return pins;
    }

    /// <summary>Takes from a right-hand side the inertia with which its net load would move the body.</summary>
    public void Balance(double[] loads)
    {
        Vector<double> b = Vector<double>.Build.Dense(loads);
        foreach (Vector<double> motion in All)
        {
            b.Subtract(motion * b * motion.PointwiseMultiply(masses), b);
        }
    }

    /// <summary>Takes the motions out of a solution, so that their mean is 0.</summary>
    public void Remove(double[] unknowns) => Remove(All, Vector<double>.Build.Dense(unknowns));

    /// <summary>Refuses loads that would set the body moving, and returns what the user should know.</summary>
    public IEnumerable<string> RequireBalance(double[] data, double[] pressureScales)
    {
        double total = starts.Sum(start => data.Skip(start).Take(centres.Count).Sum(Math.Abs));
        if (motions.Count > 0)
        {
            yield return OfLoads(data, total);
        }

        if (levels.Count > 0)
        {
            double[] flows = data[pressureStart..(pressureStart + centres.Count)];
            double share =
                Math.Abs(flows.Sum())
                / (flows.Sum(Math.Abs) + LeastCrossFlow * total / pressureScales.Average() + double.Epsilon);
            string figure = Invariant($"the net flow across the boundary is {share:0.00%} of all that crosses it");
            if (share > Unbalanced)
            {
                throw new SolveException(
                    $"The body is incompressible and held all round, but {figure}, so there is no solution. "
                        + "Correct the data, or give it an outlet or a free face."
                );
            }

            yield return "No condition fixes the level of the pressure, so this is the solution with mean zero."
                + (share > Balanced ? $" It is solved without an imbalance: {figure}." : "");
        }
    }

    private string OfLoads(double[] data, double total)
    {
        // These are the forces that the supports cannot take.
        double[] rest = [.. data];
        Balance(rest);
        Vec force = default;
        Vec moment = default;
        double net = 0;
        foreach ((int i, Vec place) in centres.Places.Index())
        {
            Vec own = Vec.Of(Array.ConvertAll(starts, start => data[start + i] - rest[start + i]));
            force += own;
            moment += Vec.Cross(place, own);
            net += own.Length;
        }

        string Text(IEnumerable<double> components, double unit) =>
            string.Join(
                ", ",
                components.Select(component =>
                    Invariant($"{(Math.Abs(component) > Balanced * Balanced * unit ? component : 0):G4}")
                )
            );
        double arm = centres.Places.Max(place => place.Length);
        string figure =
            $"a net force of ({Text(force.ToArray(starts.Length), total)}), and a moment of "
            + $"({Text(starts.Length == 2 ? [moment.Z] : moment.ToArray(3), total * arm)}) about the origin";
        string opening = $"The supports leave {motions.Count} rigid motion(s) free";
        if (net > Unbalanced * total)
        {
            throw new SolveException(
                $"{opening}, and the loads are out of balance: they have {figure}, which nothing takes. "
                    + "Hold the body, or correct the loads."
            );
        }

        return $"{opening}, so this is the solution without them."
            + (net > Balanced * total ? $" The loads have {figure}, which was left out." : "");
    }

    private IEnumerable<Vector<double>> Rigid(int[] piece)
    {
        int count = body.IsSolid ? RigidMotions.Count(starts.Length) : starts.Length;
        for (int number = 0; number < count; number++)
        {
            Vector<double> motion = Vector<double>.Build.Dense(masses.Count);
            foreach (int centre in piece)
            {
                Vec own = RigidMotions.At(number, starts.Length, centres.Places[centre] - centres.Places[piece[0]]);
                for (int axis = 0; axis < starts.Length; axis++)
                {
                    motion[starts[axis] + centre] = own[axis];
                }
            }

            yield return motion;
        }
    }

    private void Remove(IEnumerable<Vector<double>> basis, Vector<double> x)
    {
        foreach (Vector<double> motion in basis)
        {
            x.Subtract(motion.PointwiseMultiply(masses) * x * motion, x);
        }
    }

    private void Include(List<Vector<double>> basis, Vector<double> motion)
    {
        Remove(basis, motion);
        basis.Add(motion / Math.Sqrt(motion.PointwiseMultiply(masses) * motion));
    }
}
