namespace RbfGen;

/// <summary>
/// This is a number whose arithmetic writes device code. A generated ladder that runs on it leaves its schedule in the
/// <see cref="Trace"/>, and so do the series near r = 0, the special functions and the operators. What depends on no
/// point is computed at once, in the precision T.
/// </summary>
internal readonly unsafe struct Traced<T> : ILanes<Traced<T>>
    where T : unmanaged, ILanes<T>
{
    /// <summary>This mask says that some lanes pass a test and some fail, which rules out every short cut.</summary>
    private const uint Mixed = 0b01;

    private readonly T constant;
    private readonly bool varies;
    private readonly int step;

    private Traced(T constant) => this.constant = constant;

    private Traced(int step)
    {
        this.step = step;
        varies = true;
    }

    public static int Count => 2;

    public static int Bits => T.Bits;

    public double Uniform => constant.Uniform;

    public DoubleDouble First => constant.First;

    /// <summary>Gets the number of the step that yields it.</summary>
    public int Step => varies ? step : Trace.Current.Constant(Uniform);

    public static implicit operator Traced<T>(double value) => From(value);

    public static Traced<T> operator +(Traced<T> a, Traced<T> b)
    {
        if (a.Is(0) || b.Is(0))
        {
            return a.Is(0) ? b : a;
        }

        return Apply("{0} + {1}", a.constant + b.constant, a, b);
    }

    public static Traced<T> operator -(Traced<T> a, Traced<T> b) =>
        b.Is(0) ? a : Apply("{0} - {1}", a.constant - b.constant, a, b);

    public static Traced<T> operator *(Traced<T> a, Traced<T> b)
    {
        if (a.Is(1) || b.Is(1))
        {
            return a.Is(1) ? b : a;
        }

        return Apply("{0} * {1}", a.constant * b.constant, a, b);
    }

    public static Traced<T> operator /(Traced<T> a, Traced<T> b) => Apply("{0} / {1}", a.constant / b.constant, a, b);

    public static Traced<T> operator -(Traced<T> x) => Apply("-{0}", -x.constant, x);

    /// <summary>Returns a number that the device reads from this expression.</summary>
    public static Traced<T> Input(string expression) => new(Trace.Current.Add(expression, []));

    public static Traced<T> Fma(Traced<T> a, Traced<T> b, Traced<T> c)
    {
        if (c.Is(0) || a.Is(1) || b.Is(1) || (c.varies && !a.varies && !b.varies))
        {
            return a * b + c;
        }

        return Apply("{0} * {1} + {2}", T.Fma(a.constant, b.constant, c.constant), a, b, c);
    }

    public static Traced<T> Fnma(Traced<T> a, Traced<T> b, Traced<T> c) => Fma(-a, b, c);

    public static Traced<T> ExactFma(Traced<T> a, Traced<T> b, Traced<T> c) =>
        Apply("fma({0}, {1}, {2})", T.ExactFma(a.constant, b.constant, c.constant), a, b, c);

    public static uint Less(Traced<T> a, Traced<T> b)
    {
        if (a.varies || b.varies)
        {
            return Mixed;
        }

        return a.Uniform < b.Uniform ? Simd.All<Traced<T>>() : 0;
    }

    public static Traced<T> IfLess(Traced<T> a, Traced<T> b, Traced<T> whenLess, Traced<T> otherwise) =>
        Less(a, b) switch
        {
            Mixed => Apply(RbfGen.Step.Choice, default, a, b, whenLess, otherwise),
            0 => otherwise,
            _ => whenLess,
        };

    public static Traced<T> Sqrt(Traced<T> x) => Apply("sqrt({0})", T.Sqrt(x.constant), x);

    public static Traced<T> InverseSqrt(Traced<T> x) => Apply("rsqrt({0})", T.InverseSqrt(x.constant), x);

    public static Traced<T> Exp(Traced<T> x) => Apply("exp({0})", T.Exp(x.constant), x);

    public static Traced<T> Expm1(Traced<T> x) => Apply("expm1({0})", T.Expm1(x.constant), x);

    public static Traced<T> Log(Traced<T> x) => Apply("log({0})", T.Log(x.constant), x);

    public static Traced<T> Log1p(Traced<T> x) => Apply("log1p({0})", T.Log1p(x.constant), x);

    public static Traced<T> Sin(Traced<T> x) => Apply("sin({0})", T.Sin(x.constant), x);

    public static Traced<T> Cos(Traced<T> x) => Apply("cos({0})", T.Cos(x.constant), x);

    public static Traced<T> Atan(Traced<T> x) => Apply("atan({0})", T.Atan(x.constant), x);

    public static Traced<T> Erf(Traced<T> x) => Apply("erf({0})", T.Erf(x.constant), x);

    public static Traced<T> Erfc(Traced<T> x) => Apply("erfc({0})", T.Erfc(x.constant), x);

    public static Traced<T> Abs(Traced<T> x) => Apply("fabs({0})", T.Abs(x.constant), x);

    public static Traced<T> Round(Traced<T> x) => Apply("rint({0})", T.Round(x.constant), x);

    public static Traced<T> Pow2(Traced<T> x) => Apply("exp2({0})", T.Pow2(x.constant), x);

    public static Traced<T> Exponent(Traced<T> x) => Apply("logb({0})", T.Exponent(x.constant), x);

    public static Traced<T> BesselSlope(BesselKind kind, Traced<T> order, Traced<T> x)
    {
        if (!x.varies)
        {
            return new(T.BesselSlope(kind, order.constant, x.constant));
        }

        return kind == BesselKind.K
            ? BesselOrders.Slope(kind, order, x)
            : throw Trace.Current.CannotRun(
                $"the derivative of Bessel's {kind} in its order needs double-double arithmetic"
            );
    }

    public static Traced<T> Solution(TabulatedFunction table, Traced<T> s, int rung)
    {
        if (!s.varies)
        {
            return new(T.Solution(table, s.constant, rung));
        }

        // The margin covers the rounding of a distance in single precision.
        const double Margin = 1.001;
        var solution = (RadialSolution)table;
        Trace trace = Trace.Current;
        (double[] edges, double[][] series) = solution.Pieces(rung, Margin * trace.Farthest);
        double[] data = [series.Length, series[0].Length, .. edges, .. series.SelectMany(piece => piece)];
        Traced<T> r = Sqrt(s);
        Traced<T> beyond = new(trace.Add("tabulated(c + {1}, {0})", [r.Step], (table, rung), data));
        return IfLess(r, edges[0], solution.NearOrigin<Traced<T>>(rung).At(s), beyond);
    }

    public static Traced<T> From(DoubleDouble value) => new(T.From(value));

    public static Traced<T> Load(void* source) => *(Traced<T>*)source;

    public static Traced<T> Broadcast(void* source) => Load(source);

    public static void Store(void* destination, Traced<T> value) => *(Traced<T>*)destination = value;

    /// <summary>Returns a new step, or the folded value if all the arguments are constants.</summary>
    private static Traced<T> Apply(string form, T folded, params Traced<T>[] arguments) =>
        Array.Exists(arguments, argument => argument.varies)
            ? new(Trace.Current.Add(form, Array.ConvertAll(arguments, argument => argument.Step)))
            : new(folded);

    private bool Is(double value) => !varies && Uniform == value;
}
