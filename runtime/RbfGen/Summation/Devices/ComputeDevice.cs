using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is a sum whose points stay, as a linear operator on its weights.</summary>
internal interface IPairSum
{
    /// <summary>Returns each column's sums for each operator in turn. One that breaks down is not finite.</summary>
    double[] Sum(double[] weights, int columns, ProgressMonitor monitor);
}

/// <summary>
/// This is hardware that computes every pair of a sum or a matrix. Gpu.Open, in RbfGen.Gpu, gives one.
/// </summary>
public abstract unsafe class ComputeDevice : IDisposable
{
    internal ComputeDevice(string name, bool isSingle)
    {
        Name = name;
        IsSingle = isSingle;
    }

    /// <summary>Gets the name that its driver gives it.</summary>
    public string Name { get; }

    /// <summary>Tells whether it computes in single precision.</summary>
    public bool IsSingle { get; }

    internal int Bits => IsSingle ? Significand.SingleBits : Significand.DoubleBits;

    internal abstract bool IsOpen { get; }

    /// <summary>Tells whether any sum has run on it.</summary>
    internal bool HasSummed { get; set; }

    /// <summary>Returns what <see cref="KernelMatrices.Matrix"/> does, in this device's precision.</summary>
    public Matrix<double> Matrix(
        IKernel kernel,
        Op op,
        PointSet targets,
        PointSet centres,
        double[]? scales = null,
        Op? centreOp = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(targets);
        ArgumentNullException.ThrowIfNull(centres);
        var entries = new double[DenseAlgebra.RequireArray(targets.Count, centres.Count, sizeof(double))];
        fixed (double* start = entries)
        {
            Assembler<Real64>.FillByParts(
                new(KernelCode.Of(kernel), new(targets, op), centres, scales),
                new(centres, centreOp ?? Op.Identity),
                new((Real64*)start, targets.Count, centres.Count),
                (pairs, block, _) => FillAndMend(pairs.Checked(Bits), block, cancellation)
            );
        }

        return Matrix<double>.Build.Dense(targets.Count, centres.Count, entries);
    }

    /// <summary>Returns what <see cref="KernelSums.SumWithGradient"/> does, in this device's precision.</summary>
    public (double[] Values, Matrix<double> Gradient) SumWithGradient(
        IKernel kernel,
        PointSet targets,
        PointSet centres,
        double[] weights,
        CancellationToken cancellation = default
    )
    {
        var pairs = new KernelPairs(KernelCode.Of(kernel), new(targets, Op.D(1)), centres);
        var sum = new DeviceSum(new() { Device = this }, [(pairs, null)], withGradient: true);
        return KernelSums.WithGradient(
            sum.Sum(KernelSums.Checked(weights, 1, centres), 1, new(null, cancellation)),
            targets
        );
    }

    /// <summary>Frees its memory and its programs.</summary>
    public abstract void Dispose();

    /// <summary>Returns its name, and its precision if that is single.</summary>
    public override string ToString() => IsSingle ? $"{Name} in single precision" : Name;

    /// <summary>Plans the sums of some operators, in place of the pairs' own.</summary>
    internal abstract IPairSum Plan(KernelPairs pairs, Op[] ops);

    /// <summary>Fills a matrix. An entry that breaks down is not finite.</summary>
    internal abstract void Fill(KernelPairs pairs, Block<Real64> result, CancellationToken cancellation);

    /// <summary>
    /// A column with an entry that is not finite is left to the processor, which has <see cref="Rescue"/>.
    /// </summary>
    private void FillAndMend(KernelPairs pairs, Block<Real64> result, CancellationToken cancellation)
    {
        Fill(pairs, result, cancellation);
        for (int j = 0; j < result.Columns; j++)
        {
            if (Numbers.FirstNotFinite<Real64>(result.Column(j)) >= 0)
            {
                KernelPairs column = pairs with
                {
                    Centres = pairs.Centres.Subset([j]),
                    Scales = pairs.Scales?[j..(j + 1)],
                };
                Assembler<Real64>.Fill(column, result.ColumnBlock(j), cancellation: cancellation);
            }
        }
    }
}
