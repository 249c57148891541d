using System.Numerics;

namespace RbfGen.CompilerServices;

/// <summary>
/// This is the radial solution of Lap F + lambda F = source that is regular at r = 0, as a series near 0 and Chebyshev
/// tables beyond. The tables grow outwards on demand, always through the same pieces. F(0) is 0, except for a negative
/// lambda, where F is the solution that does not grow exponentially.
/// </summary>
public sealed class RadialSolution : TabulatedFunction
{
    /// <summary>In wave lengths over 2 pi: e^-80 of what lies further out reaches a piece.</summary>
    private const double LookAhead = 80;

    private readonly KernelCode source;
    private readonly int dimension;
    private readonly double waveNumber;
    private readonly Real128 lambda;
    private readonly Lock gate = new();
    private readonly System.Collections.Concurrent.ConcurrentDictionary<(Type, int), object> sums = new();
    private readonly Queue<RadialPiece> pending = new();
    private RadialPieces? cutter;
    private Series series;
    private Real128 valueAtEnd,
        fluxAtEnd;
    private volatile (double From, double To, Chebyshev[] Rungs)[] tables = [];

    /// <summary>Describes the equation. Nothing is computed yet.</summary>
    /// <param name="source">The right-hand side.</param>
    /// <param name="dimension">The dimension of space.</param>
    /// <param name="sign">The sign of lambda.</param>
    /// <param name="waveNumber">The square root of its size.</param>
    public RadialSolution(KernelCode source, int dimension, int sign, double waveNumber)
    {
        this.source = source;
        this.dimension = dimension;
        this.waveNumber = sign == 0 ? 0 : Math.Abs(waveNumber);
        lambda = (Real128)(sign * waveNumber) * waveNumber;
    }

    private bool Decays => lambda.Uniform < 0;

    internal override Series AsSeries(int rung)
    {
        Cover(0);
        return rung == 0 ? series : series.Step();
    }

    /// <summary>Returns the series that holds up to the first piece.</summary>
    internal PowerSum<V> NearOrigin<V>(int rung)
        where V : unmanaged, ILanes<V> =>
        (PowerSum<V>)
            sums.GetOrAdd(
                (typeof(V), rung),
                static (_, wanted) =>
                    new PowerSum<V>(wanted.Solution.AsSeries(wanted.Rung), wanted.Solution.tables[0].From),
                (Solution: this, Rung: rung)
            );

    /// <summary>Returns the edges of the pieces that reach a radius, and a rung's Chebyshev series on each.</summary>
    internal (double[] Edges, double[][] Series) Pieces(int rung, double radius)
    {
        var pieces = Cover(radius).TakeWhile((piece, i) => i == 0 || piece.From <= radius).ToArray();
        return (
            [pieces[0].From, .. pieces.Select(piece => piece.To)],
            Array.ConvertAll(pieces, piece => Array.ConvertAll(piece.Rungs[rung].Coefficients.ToArray(), c => c.Hi))
        );
    }

    [MethodImpl(Jit.Hot)]
    internal override V OnLanes<V>(V s, int rung)
    {
        V r = V.Sqrt(s),
            result = double.NaN;
        double start = Cover(0)[0].From;
        uint done = V.Less(r, start);
        if (done != 0)
        {
            result = NearOrigin<V>(rung).At(s);
        }

        while (done != Simd.All<V>())
        {
            int lane = BitOperations.TrailingZeroCount(~done);
            double radius = Simd.Lane(r, lane);
            var known = Cover(double.IsFinite(radius) ? radius : 0);
            int low = 0;
            for (int high = known.Length - 1; low < high; )
            {
                int middle = (low + high) / 2;
                (low, high) = radius < known[middle].To ? (low, middle) : (middle + 1, high);
            }

            // The piece is stretched by a rounding error, which a lane at its very edge may need.
            double rounding = Math.ScaleB(4, -Math.Min(V.Bits, Significand.DoubleBits - 1));
            V from = known[low].From * (1 - rounding);
            V to = known[low].To * (1 + rounding);
            result = V.IfLess(r, from, result, V.IfLess(r, to, known[low].Rungs[rung].At(r), result));
            done |= (V.Less(r, to) & ~V.Less(r, from)) | (1u << lane);
        }

        return result;
    }

    private (double From, double To, Chebyshev[] Rungs)[] Cover(double radius)
    {
        if (tables is [.., var last] known && radius < last.To)
        {
            return known;
        }

        lock (gate)
        {
            var grown = tables.ToList();
            while (grown.Count == 0 || grown[^1].To <= radius)
            {
                Extend(grown);
            }

            tables = [.. grown];
            return tables;
        }
    }

    /// <summary>
    /// Adds one piece or, for a decaying solution, all within the look-ahead, in a backward and a forward sweep.
    /// </summary>
    private void Extend(List<(double From, double To, Chebyshev[] Rungs)> grown)
    {
        Series regular = default;
        if (cutter is null)
        {
            (series, regular) = BigFloat.With(Series.Precision, () =>
                (Particular(source.Series), 1 + Particular(-Series.Constant(BigFloat.From(lambda.First))))
            );
            double start = new[]
            {
                PowerSum<Real128>.Reach(series),
                PowerSum<Real128>.Reach(series.Step()),
                1 / waveNumber,
            }
                .Concat(source.SortedJoints)
                .Min();
            if (!(series.Exists && series.Lead > 0))
            {
                throw new InputException(
                    $"The source of the particular solution {source} is too singular at r = 0. "
                        + "Use a kernel that is finite there."
                );
            }

            cutter = new(source, dimension, lambda, double.IsFinite(start) ? start : 1);
        }

        double from = pending.TryPeek(out RadialPiece? first) ? first.From : cutter.Position;
        double span = Decays ? LookAhead / waveNumber : 0;
        while (pending.Count == 0 || cutter.Position < from + 1.5 * span)
        {
            pending.Enqueue(cutter.Next());
        }

        // The decaying solution has flux = Slope F + Offset at the start of each piece.
        RadialPiece[] pieces = [.. pending];
        var relations = new (Real128 Slope, Real128 Offset)[pieces.Length + 1];
        for (int i = pieces.Length - 1; i >= 0 && Decays; i--)
        {
            relations[i] = pieces[i].PullBack(relations[i + 1]);
        }

        if (grown.Count == 0)
        {
            Start(from, regular, relations[0]);
        }

        for (int i = 0; i == 0 || pieces[i].To <= from + 0.5 * span; i++)
        {
            Real128 flux = Decays ? relations[i].Slope * valueAtEnd + relations[i].Offset : fluxAtEnd;
            (Chebyshev[] rungs, valueAtEnd, fluxAtEnd) = pending.Dequeue().Solve(valueAtEnd, flux);
            grown.Add((pieces[i].From, pieces[i].To, rungs));
            if (!Decays)
            {
                break;
            }
        }
    }

    /// <summary>
    /// Takes the state where the tables begin from the series, adding the multiple of the regular solution that decay
    /// asks for.
    /// </summary>
    private void Start(double radius, Series regular, (Real128 Slope, Real128 Offset) relation)
    {
        (Real128 Value, Real128 Flux) State(Series function) =>
            (
                new PowerSum<Real128>(function, radius).At((Real128)radius * radius),
                new PowerSum<Real128>(function.Step(), radius).At((Real128)radius * radius)
                    * Real.HalfPower<Real128>(radius, 2 * dimension)
            );
        if (Decays)
        {
            ((Real128 value, Real128 flux), (Real128 freeValue, Real128 freeFlux)) = (State(series), State(regular));
            DoubleDouble multiple = (
                (relation.Slope * value + relation.Offset - flux) / (freeFlux - relation.Slope * freeValue)
            ).First;
            series = BigFloat.With(Series.Precision, () => series + Series.Constant(BigFloat.From(multiple)) * regular);
        }

        (valueAtEnd, fluxAtEnd) = State(series);
    }

    /// <summary>Returns the sum over n of (-lambda)^n Lap^-(n+1) f.</summary>
    private Series Particular(Series f)
    {
        Series total = 0;
        Series minusLambda = -Series.Constant(BigFloat.From(lambda.First));
        double end = waveNumber == 0 ? double.PositiveInfinity : f.Lead + Series.Span;
        for (; f.Lead < end && f.Terms.Length > 0; f *= minusLambda)
        {
            f = ((f * Series.Monomial(dimension - 1, 1)).Integral() * Series.Monomial(1 - dimension, 1)).Integral();
            total += f;
        }

        return f.Exists ? total.Truncated(end) : f;
    }
}
