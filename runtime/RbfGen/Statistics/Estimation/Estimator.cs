using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This class finds what a user left open in a covariance, by restricted maximum likelihood.</summary>
internal sealed class Estimator(Observations data, KrigingOptions options, ProgressMonitor monitor)
{
    /// <summary>Anisotropy is kept if isotropic data would gain as much from it only this rarely.</summary>
    private const double Significance = 0.02;

    /// <summary>Axes whose extents differ by more than this may be in different units.</summary>
    private const double UnlikeExtents = 5;

    /// <summary>The first nugget is this share of the variance.</summary>
    private const double FirstNugget = 0.1;

    /// <summary>
    /// The first range is the best of these shares of the diameter. Each further term starts this much shorter.
    /// </summary>
    private static readonly double[] FirstRanges = [0.003, 0.02, 0.1, 0.5];
    private const double NestedRatio = 5;

    private readonly int dimension = data.Points.Dimension;

    private IReadOnlyList<Covariance> Given => options.Covariances;

    private bool ScalesFreely =>
        Given.All(term => term.Sill is null)
        && options.Nugget is null or 0
        && Array.TrueForAll(data.Variances, variance => variance == 0);

    private bool MayBeAnisotropic =>
        dimension > 1 && Given.Any(term => term.Ranges is null) && (options.Anisotropic ?? !data.Points.IsOnUnitSphere);

    /// <summary>Tells whether a user has fixed every parameter.</summary>
    public static bool IsFixed(KrigingOptions options) =>
        options.Nugget is not null
        && options.Covariances.All(term => term is { Sill: not null, Ranges: not null, Estimated.Count: 0 });

    public Estimate Run()
    {
        double[] extents =
        [
            .. Enumerable
                .Range(0, dimension)
                .Select(axis => data.Points.Extent(axis) is var extent and > 0 ? extent : Diameter),
        ];
        bool isUnlike = MayBeAnisotropic && (dimension > 3 || extents.Max() > UnlikeExtents * extents.Min());
        Matrix<double> standard = Matrix<double>.Build.DenseOfDiagonalArray([
            .. extents.Select(extent => Diameter / (Math.Sqrt(dimension) * extent)),
        ]);
        var likelihood = new Likelihood(
            data,
            isUnlike ? new(new double[dimension], standard.ToArray()) : Frame.Plain,
            monitor.Cancellation
        );

        Estimate best = Climb(likelihood, Start(likelihood, null), anisotropic: false)
            ?? throw KrigingSystem.NotDefinite();
        monitor.Report(0.4);
        if (MayBeAnisotropic)
        {
            Estimate? standardised = isUnlike
                ? Climb(likelihood, Start(likelihood, standard), anisotropic: false)
                : null;
            Estimate start = standardised?.Score.Value > best.Score.Value ? standardised : best;
            if (Climb(likelihood, start.Model, anisotropic: true) is { } stretched && IsSupported(stretched, best))
            {
                return Finish(likelihood, stretched);
            }
        }

        return OrGaussian(likelihood, best, anisotropic: false);
    }

    /// <summary>Returns the model of options that leave nothing open, or the first guess at some range.</summary>
    public CovarianceModel Model(double range, Matrix<double>? shape)
    {
        double[] values = data.Values[0][..data.Count];
        double mean = values.Average();
        double spread = values.Average(value => (value - mean) * (value - mean));
        double variance = spread > 0 ? spread : 1;
        CovarianceTerm Term(Covariance given, int index)
        {
            var term = CovarianceTerm.Of(
                given,
                variance / Given.Count,
                range / Math.Pow(NestedRatio, index),
                dimension
            );
            return shape is null || given.Ranges is not null ? term : term with { Map = term.Map * shape };
        }

        CovarianceTerm[] terms = [.. Given.Select(Term)];
        int needed = Math.Max(0, terms.Max(term => term.Correlation.Definiteness.Degree));
        if (options.Degree < needed)
        {
            throw new InputException(
                $"The covariance needs a trend of degree {needed}. Raise {options.Wording.Degree}, or leave it out."
            );
        }

        return new(terms, options.Nugget ?? FirstNugget * variance, options.Degree ?? needed);
    }

    private double Diameter => data.Points.Diameter > 0 ? data.Points.Diameter : 1;

    /// <summary>Returns the first guess whose range has the greatest likelihood.</summary>
    private CovarianceModel Start(Likelihood likelihood, Matrix<double>? shape)
    {
        var valueAlone = new Ascent(likelihood, [], ScalesFreely);
        CovarianceModel[] guesses = [.. FirstRanges.Select(share => Model(share * Diameter, shape))];
        return guesses.Select(valueAlone.At).MaxBy(guess => guess?.Score.Value ?? double.NegativeInfinity)?.Model
            ?? guesses[0];
    }

    private Estimate? Climb(Likelihood likelihood, CovarianceModel start, bool anisotropic) =>
        new Ascent(likelihood, Parameters(start, anisotropic), ScalesFreely).From(start);

    private Parameter[] Parameters(CovarianceModel model, bool anisotropic)
    {
        List<Parameter> all = options.Nugget is null ? [new NuggetParameter()] : [];
        foreach ((int t, Covariance given) in Given.Index())
        {
            Correlation correlation = model.Terms[t].Correlation;
            ShapeParameter? scale =
                given.Ranges is null && !correlation.IsScaleFree ? ShapeParameter.Scale(t, dimension) : null;
            all.AddRange(given.Sill is null ? [new SillParameter(t)] : Array.Empty<Parameter>());
            if (anisotropic && given.Ranges is null)
            {
                all.AddRange(
                    Stretches(t, turns: given.Angles is null && dimension <= 3).Skip(correlation.IsScaleFree ? 1 : 0)
                );
            }
            else if (scale is not null)
            {
                all.Add(scale);
            }

            // A Matern that has become a Gaussian has no smoothness left to estimate.
            IEnumerable<string> names = correlation.Kernel.GetType() == given.Kernel.GetType() ? given.Estimated : [];
            all.AddRange(
                names.Select(name => new KernelParameter(
                    t,
                    name,
                    correlation.Kernel is Matern && name == nameof(Matern.Nu) ? scale : null
                ))
            );
        }

        return [.. all];
    }

    private IEnumerable<ShapeParameter> Stretches(int term, bool turns) =>
        from i in Enumerable.Range(0, dimension)
        from j in Enumerable.Range(i, turns ? dimension - i : 1)
        select new ShapeParameter(term, [(i, j)]);

    /// <summary>
    /// An approximate likelihood chooses its neighbours again, by the anisotropic distance that was found.
    /// </summary>
    private Estimate Finish(Likelihood likelihood, Estimate stretched)
    {
        if (likelihood.IsExact)
        {
            return OrGaussian(likelihood, stretched, anisotropic: true);
        }

        var aligned = new Likelihood(data, stretched.Model.SearchFrame(data.Points), monitor.Cancellation);
        Estimate best = Climb(aligned, stretched.Model, anisotropic: true) ?? stretched;
        return OrGaussian(aligned, best, anisotropic: true);
    }

    /// <summary>This is the likelihood-ratio test.</summary>
    private bool IsSupported(Estimate anisotropic, Estimate isotropic)
    {
        int added = anisotropic.Score.Traces.Count - isotropic.Score.Traces.Count;
        double ratio = 2 * (anisotropic.Score.Value - isotropic.Score.Value);
        return options.Anisotropic == true || ratio > ChiSquared.InvCDF(added, 1 - Significance);
    }

    /// <summary>Where Matern's smoothness has reached its bound, this tries its limit, exp(-r^2 / 4 Nu).</summary>
    private Estimate OrGaussian(Likelihood likelihood, Estimate best, bool anisotropic)
    {
        monitor.Report(0.9);
        if (
            Given is not [{ Ranges: null, Estimated: [nameof(Matern.Nu)] }]
            || best.Model.Terms[0]
                is not { Correlation.Kernel: Matern { Nu: >= KernelParameter.Smoothest } matern } term
        )
        {
            return best;
        }

        var limit = new CovarianceTerm(
            Correlation.Of(new Gaussian(1)),
            term.Sill,
            term.Map * (matern.Epsilon / (2 * Math.Sqrt(matern.Nu)))
        );
        Estimate? gaussian = Climb(likelihood, best.Model.With(0, limit), anisotropic);
        return gaussian?.Score.Value > best.Score.Value ? gaussian : best;
    }
}
