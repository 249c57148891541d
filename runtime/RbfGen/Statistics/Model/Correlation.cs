namespace RbfGen;

/// <summary>
/// This is a kernel as a covariance uses it: scaled to 1 at r = 0, or for an intrinsic one given the sign that makes it
/// definite. It is evaluated on whole arrays of squared distances.
/// </summary>
internal sealed class Correlation
{
    /// <summary>
    /// Matern's closed form holds down to this square of a distance. Below it, two points are the same.
    /// </summary>
    private const double SamePoint = 1e-30;

    private readonly Lazy<Loop> loop;
    private readonly Dictionary<string, Correlation> slopes = [];
    private readonly bool isMatern;
    private readonly double atZero;

    public Correlation(IKernel kernel, Definiteness definiteness)
        : this(kernel, definiteness, kernel is Matern, null) { }

    private Correlation(IKernel kernel, Definiteness definiteness, bool isMatern, double? factor)
    {
        Kernel = kernel;
        Code = KernelCode.Of(kernel);
        Definiteness = definiteness;
        this.isMatern = isMatern;
        atZero = isMatern ? Convert.ToDouble(factor is null) : kernel.Value(0);
        Factor = factor ?? (IsIntrinsic ? definiteness.Sign : 1 / atZero);
        loop = new(() => Simd.Run(new Factory(this)));
    }

    public IKernel Kernel { get; }

    public KernelCode Code { get; }

    public Definiteness Definiteness { get; }

    public bool IsIntrinsic => Definiteness.Degree >= 0;

    /// <summary>Tells whether a range would only rescale it, as for a power of r.</summary>
    public bool IsScaleFree => IsIntrinsic && Code.Series is { Terms.Length: 1, Order: double.PositiveInfinity };

    /// <summary>Gets what the kernel is multiplied by.</summary>
    public double Factor { get; }

    public double AtZero => Factor * atZero;

    public static Correlation Of(IKernel kernel)
    {
        // Matern's is known, which spares the series about 0. That takes longer than a small fit, for each smoothness.
        if (kernel is Matern)
        {
            return new(kernel, new(1, -1));
        }

        KernelCode code = KernelCode.Of(kernel);
        if (!(code.Smoothness > 0))
        {
            throw new InputException(
                $"The kernel {code} has no value at r = 0, so it is no covariance. Use one such as Matern."
            );
        }

        return new(kernel, Definiteness.Of(code, 1));
    }

    /// <summary>Returns the kernel's derivative in a parameter, times the same factor.</summary>
    public Correlation Slope(string parameter)
    {
        lock (slopes)
        {
            if (!slopes.TryGetValue(parameter, out Correlation? slope))
            {
                slope = new(Kernel.ParameterDerivative(parameter), Definiteness, isMatern, Factor);
                slopes[parameter] = slope;
            }

            return slope;
        }
    }

    /// <summary>
    /// Writes the value at each square of a distance and, if there is room for it, the rung (1/r) d/dr.
    /// </summary>
    public void Evaluate(ReadOnlySpan<double> squares, Span<double> values, Span<double> rungs = default) =>
        loop.Value.Run(squares, values, rungs);

    public double At(double square)
    {
        double value = 0;
        Evaluate([square], new(ref value));
        return value;
    }

    private abstract class Loop
    {
        public abstract void Run(ReadOnlySpan<double> squares, Span<double> values, Span<double> rungs);
    }

    private sealed class Factory(Correlation owner) : IVectorised<Real64, Loop>
    {
        public Loop Run<V>()
            where V : unmanaged, ILanes<V> =>
            new Loop<V>(
                owner.isMatern ? owner.Code.Boxed<V>() : owner.Code.Virtual<V>(),
                owner.Factor,
                owner.AtZero,
                owner.isMatern ? SamePoint : 0
            );
    }

    private sealed unsafe class Loop<V>(ILadder<V> ladder, double factor, double atZero, double samePoint) : Loop
        where V : unmanaged, ILanes<V>
    {
        [MethodImpl(Jit.Hot)]
        public override void Run(ReadOnlySpan<double> squares, Span<double> values, Span<double> rungs)
        {
            Span<V> g = stackalloc V[2];
            V lanes = 1;
            var scratch = new Span<double>(&lanes, V.Count);
            for (int i = 0; i < squares.Length; i += V.Count)
            {
                // The spare lanes of the last vector hold 1.
                int count = Math.Min(V.Count, squares.Length - i);
                lanes = 1;
                squares.Slice(i, count).CopyTo(scratch);
                V s = lanes;
                if (rungs.IsEmpty)
                {
                    g[0] = ladder.Value(s);
                }
                else
                {
                    ladder.Climb(s, g);
                    lanes = V.IfLess(s, samePoint, 0, factor * g[1]);
                    scratch[..count].CopyTo(rungs[i..]);
                }

                lanes = V.IfLess(s, samePoint, atZero, factor * g[0]);
                scratch[..count].CopyTo(values[i..]);
            }
        }
    }
}
