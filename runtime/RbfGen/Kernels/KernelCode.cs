using System.Collections.Concurrent;
using static System.FormattableString;

namespace RbfGen.CompilerServices;

/// <summary>This interface receives a kernel's ladder as a type, so that a loop can be compiled for it.</summary>
public interface ILadderUser<V, out TResult>
    where V : struct, IReal<V>
{
    /// <summary>Does the work.</summary>
    TResult Use<TLadder>(TLadder ladder)
        where TLadder : struct, ILadder<V>;
}

/// <summary>
/// This interface receives a ladder that is accurate for every r. It is not an <see cref="ILadderUser{V, TResult}"/>,
/// since Native AOT would then compile ladders that are patched again and again.
/// </summary>
internal interface IPatchedUser<V, out TResult>
    where V : struct, IReal<V>
{
    TResult Use<TLadder>(TLadder ladder)
        where TLadder : struct, ILadder<V>;
}

/// <summary>This is the generated code of a kernel, for one set of parameters.</summary>
public abstract class KernelCode
{
    private const int CacheSize = 128;

    /// <summary>A value that the user gives at r = 0 may be the limit rounded to six digits.</summary>
    private const double LimitTolerance = 1e-6;

    private static readonly ConcurrentDictionary<IKernel, KernelCode> Cache = new();
    private readonly ConcurrentDictionary<Type, object> patches = new();
    private readonly Lazy<Series> series;
    private readonly Lazy<double> smoothness,
        seriesValidity;

    /// <summary>Binds a declaration to its parameters.</summary>
    protected KernelCode(KernelDeclaration declaration, double[] parameters)
    {
        Declaration = declaration;
        Parameters = parameters;
        series = new(() => BigFloat.With(Series.Precision, () => Closed<Series>()(Series.Monomial(2, 1))));
        smoothness = new(() => KnownSmoothness ?? SmoothnessOfSeries());
        seriesValidity = new(() => SeriesCheck.Validity(this));
        Rescue = new(this);
    }

    internal KernelDeclaration Declaration { get; }

    /// <summary>Gets the values of the parameters, in the order of the declaration.</summary>
    protected double[] Parameters { get; }

    internal double[] Values => Parameters;

    /// <summary>Derivatives of lower order than this exist at r = 0.</summary>
    internal double Smoothness => smoothness.Value;

    /// <summary>Gets the expansion about r = 0.</summary>
    internal Series Series => series.Value;

    /// <summary>Gets the radius up to which the series, where it converges, is the kernel.</summary>
    internal double SeriesValidity => seriesValidity.Value;

    /// <summary>
    /// Gets what the arithmetic of doubles makes of the closed form at r = 0, as 0 for 1 / (1 + exp(1 / r)).
    /// </summary>
    internal double ClosedAtZero => Closed<Real64>()(0).Uniform;

    internal Rescue Rescue { get; }

    /// <summary>
    /// Gets the radius past which it is zero. A kernel that is zero everywhere counts as having none.
    /// </summary>
    internal double SupportRadius => Support > 0 ? Support : double.PositiveInfinity;

    /// <summary>Gets the radii at which its pieces meet, in rising order.</summary>
    internal double[] SortedJoints => [.. Joints.Where(double.IsFinite).Distinct().Order()];

    internal bool IsTabulated => ReadsTables;

    internal bool CancelsNearOrigin => KnownSmoothness is null;

    /// <summary>
    /// Derivatives of lower order than this exist at r = 0. Null where the closed forms may cancel or fail there.
    /// </summary>
    protected abstract double? KnownSmoothness { get; }

    /// <summary>Gets the radii at which its pieces meet.</summary>
    protected virtual double[] Joints => [];

    /// <summary>Gets the radius past which it is zero.</summary>
    protected virtual double Support => double.PositiveInfinity;

    /// <summary>Gets what a guard in the declaration, such as r == 0, returns.</summary>
    protected virtual double? DeclaredAtZero => null;

    /// <summary>
    /// Tells whether its closed forms may overflow, or meet 0 / 0, at some r &gt; 0 where its rungs are finite.
    /// </summary>
    protected virtual bool MayBreakDown => false;

    /// <summary>Tells whether it reads a <see cref="RadialSolution"/>.</summary>
    protected virtual bool ReadsTables => false;

    /// <summary>Tells whether it has <see cref="ListSphereTerms"/>.</summary>
    protected virtual bool ListsSphereTerms => false;

    /// <summary>Returns the kernel's name and parameters.</summary>
    public override string ToString() => Declaration.Describe(Parameters);

    /// <summary>
    /// Returns the checked code of a kernel. It is kept, because its series and tables take time to build.
    /// </summary>
    internal static KernelCode Of(IKernel kernel)
    {
        ArgumentNullException.ThrowIfNull(kernel);
        if (Cache.TryGetValue(kernel, out KernelCode? code))
        {
            return code;
        }

        code = kernel.CreateCode();
        if (kernel is Wendland or Wu or Spherical or CubicCovariance && code.Parameters[0] <= 0)
        {
            throw code.NoPositiveRadius();
        }

        code.Validate();
        if (Cache.Count >= CacheSize)
        {
            Cache.Clear();
        }

        Cache[kernel] = code;
        return code;
    }

    /// <summary>Hands over a ladder that is accurate for every r.</summary>
    internal TResult Visit<V, TResult>(IPatchedUser<V, TResult> user)
        where V : unmanaged, ILanes<V> => Bind(new Patcher<V, TResult>(this, user));

    /// <summary>Mends a ladder of this kernel near r = 0, from the series of its rungs.</summary>
    internal PatchedLadder<V, TLadder> Patch<V, TLadder>(
        TLadder ladder,
        IEnumerable<Series>? expansions,
        bool rescues = false
    )
        where V : unmanaged, ILanes<V>
        where TLadder : struct, ILadder<V>
    {
        var patch =
            (OriginPatch<V>)patches.GetOrAdd(typeof(TLadder), _ => new OriginPatch<V>(this, ladder, expansions));
        return new(ladder, patch, rescues);
    }

    /// <summary>Returns that ladder behind a virtual call, so that one loop serves all kernels.</summary>
    internal VirtualLadder<V> Virtual<V>()
        where V : unmanaged, ILanes<V> => new(Visit(new Boxer<V>()));

    /// <summary>
    /// Returns the same without its <see cref="Rescue"/>, so that a rung that breaks down is not finite.
    /// </summary>
    internal VirtualLadder<V> Unrescued<V>()
        where V : unmanaged, ILanes<V>
    {
        VirtualLadder<V> closed = new(Boxed<V>());
        return CancelsNearOrigin ? new(Patch<V, VirtualLadder<V>>(closed, Expansions())) : closed;
    }

    /// <summary>Returns phi as a function of s = r^2, accurate for every r.</summary>
    internal Func<V, V> Function<V>()
        where V : unmanaged, ILanes<V> => Visit(new Boxer<V>()).Value;

    /// <summary>Returns phi as a function of s = r^2, by its closed form alone.</summary>
    internal Func<V, V> Closed<V>()
        where V : struct, IReal<V> => Boxed<V>().Value;

    /// <summary>Returns the ladder of the closed form alone, behind a virtual call.</summary>
    internal ILadder<V> Boxed<V>()
        where V : struct, IReal<V> => Bind(new Boxer<V>());

    /// <summary>Lists its terms on the sphere, if they were generated.</summary>
    internal bool TryListSphereTerms(ISphereTerms<BigFloat> terms)
    {
        ListSphereTerms(terms);
        return ListsSphereTerms;
    }

    internal void RequireOrder(Op op)
    {
        if (op.Order > Declaration.MaxOrder)
        {
            throw new InputException(
                $"The operator {op} has order {op.Order}, but the kernel {this} is generated to order "
                    + $"{Declaration.MaxOrder}. Declare it with MaxOrder = {op.Order}; the limit is 16."
            );
        }
    }

    /// <summary>Returns the error for an operator that meets r = 0 where the kernel is too rough for it.</summary>
    internal InputException TooRough(Op op, int order, Point where)
    {
        string smoother = order switch
        {
            0 => "ThinPlate",
            <= 2 => "Cubic",
            <= 4 => "Quintic",
            _ => $"Polyharmonic({order + 1 | 1})",
        };
        return new(
            $"The operator {op} does not exist at r = 0 for the kernel {this}, and the point {where} is both "
                + "a target and a centre. "
                + $"Use a smoother kernel, such as {smoother} or Gaussian, or keep the targets away from the centres."
        );
    }

    internal InputException NotFinite(Op op, Point where) =>
        new(
            $"The operator {op} on the kernel {this} is not finite at {where}. "
                + "The kernel overflows or is undefined at some distance from there: check its parameters and the "
                + "scale of the coordinates."
        );

    /// <summary>Creates the ladder in the type V and hands it over.</summary>
    protected abstract TResult Bind<V, TResult>(ILadderUser<V, TResult> user)
        where V : struct, IReal<V>;

    /// <summary>Lists phi as a sum of terms whose Gegenbauer coefficients follow from recurrences.</summary>
    protected virtual void ListSphereTerms<V>(ISphereTerms<V> terms)
        where V : struct, IReal<V> { }

    /// <summary>Returns the series of each rung, if the closed forms need them.</summary>
    private IEnumerable<Series>? Expansions() => CancelsNearOrigin ? Series.Iterate(rung => rung.Step()) : null;

    private InputException NoPositiveRadius() =>
        new($"The kernel {this} changes form at a radius that is not positive. Give it a positive radius or epsilon.");

    /// <summary>Returns the lowest power of r in the series that is not smooth.</summary>
    private double SmoothnessOfSeries()
    {
        if (!Series.Exists)
        {
            return double.IsFinite(ClosedAtZero) ? 1 : 0;
        }

        return Series
            .Terms.Where(term => term.Logs > 0 || term.Power.Hi < 0 || term.Power.Hi % 2 != 0)
            .Select(term => term.Power.Hi)
            .FirstOrDefault(double.PositiveInfinity);
    }

    private void Validate()
    {
        if (!Parameters.All(double.IsFinite))
        {
            throw new InputException($"The kernel {this} has a parameter that is not finite. Give finite parameters.");
        }

        if (!Joints.All(radius => radius > 0))
        {
            throw NoPositiveRadius();
        }

        if (DeclaredAtZero is not { } declared || !(Smoothness > 0))
        {
            return;
        }

        double limit = Function<Real64>()(0).Uniform;
        if (Math.Abs(declared - limit) > LimitTolerance * (1 + Math.Abs(limit)))
        {
            throw new InputException(
                Invariant($"The kernel {this} returns {declared} at r = 0, but tends to {limit} there. ")
                    + "Remove the special case; for a nugget, use smoothing."
            );
        }
    }

    private sealed class Boxer<V> : ILadderUser<V, ILadder<V>>, IPatchedUser<V, ILadder<V>>
        where V : struct, IReal<V>
    {
        public ILadder<V> Use<TLadder>(TLadder ladder)
            where TLadder : struct, ILadder<V> => ladder;
    }

    private sealed class Patcher<V, TResult>(KernelCode code, IPatchedUser<V, TResult> user) : ILadderUser<V, TResult>
        where V : unmanaged, ILanes<V>
    {
        public TResult Use<TLadder>(TLadder ladder)
            where TLadder : struct, ILadder<V> =>
            code.CancelsNearOrigin || code.MayBreakDown
                ? user.Use(code.Patch<V, TLadder>(ladder, code.Expansions(), rescues: true))
                : user.Use(ladder);
    }
}
