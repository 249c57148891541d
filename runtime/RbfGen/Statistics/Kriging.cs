using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This is a Gaussian field that is fitted to measurements. It finds its covariance by restricted maximum likelihood,
/// and predicts with a standard error. It is immutable and thread-safe.
/// </summary>
public sealed partial class Kriging
{
    /// <summary>Estimating a covariance needs this many values beyond those that the trend takes.</summary>
    private const int FewestContrasts = 3;

    private readonly Predictor predictor;
    private readonly ValueScale scale;
    private readonly Origin origin;

    private Kriging(CovarianceModel model, Observations data, ValueScale scale, Origin origin)
    {
        predictor = new(model, data, origin.Neighbors);
        this.scale = scale;
        this.origin = origin;
    }

    /// <summary>Gets the terms of the covariance, as given or as estimated.</summary>
    public IReadOnlyList<Covariance> Covariances => field ??= [.. Model.Terms.Select(term => term.Described())];

    /// <summary>Gets the variance of a measurement about the field, beyond its known error.</summary>
    public double Nugget => Model.Nugget;

    /// <summary>Gets the degree of the polynomial trend.</summary>
    public int Degree => Model.Degree;

    /// <summary>Gets the transform, with any exponent that was estimated.</summary>
    public ValueTransform Transform => scale.Transform;

    /// <summary>
    /// Gets the logarithm of the restricted likelihood of the transformed values, or of its approximation.
    /// </summary>
    public double LogLikelihood => origin.LogLikelihood;

    /// <summary>Gets the number of coordinates.</summary>
    public int Dimension => Points.Dimension;

    /// <summary>Gets the names of the coordinates, the value and the drift's columns, if any were given.</summary>
    public IReadOnlyList<string> Names => origin.Names.AsReadOnly();

    /// <summary>Gets what the user should know, each with its cure. They are not printed.</summary>
    public IReadOnlyList<string> Warnings => origin.Warnings.AsReadOnly();

    /// <summary>
    /// Gets the map under which the largest term is round, with no change of volume. It suits an
    /// <see cref="Interpolant"/>.
    /// </summary>
    public Anisotropy Anisotropy
    {
        get
        {
            var map = Model.Terms.MaxBy(term => term.Sill)!.Map;
            return Anisotropy.FromMatrix((map / Math.Pow(Math.Abs(map.Determinant()), 1.0 / Dimension)).ToArray());
        }
    }

    internal PointSet Points => Data.Points;

    internal int DriftCount => Data.Drift.Length;

    private CovarianceModel Model => predictor.Model;

    private Observations Data => predictor.Data;

    /// <summary>
    /// Gets the variance of a new measurement about the field. Its own error is taken as the mean of the known ones.
    /// </summary>
    private double MeasurementVariance => Model.Nugget + Measured.Average(i => Data.Variances[i]);

    private IEnumerable<int> Measured => Enumerable.Range(0, Data.Count).Except(origin.Censored);

    /// <summary>Fits a field to values.</summary>
    /// <param name="points">
    /// Where the values were measured, in any dimension. They may repeat. For the globe, see
    /// <see cref="Sphere.FromDegrees"/>.
    /// </param>
    /// <param name="values">One for each point. A point whose value is NaN is skipped, unless it has limits.</param>
    /// <param name="kernel">
    /// The shape of the covariance, in place of the options' terms. It is Matern's by default.
    /// </param>
    /// <param name="options">The other choices.</param>
    /// <exception cref="ArgumentException">
    /// The data or the choices allow no fit. The message gives the cause and the cure.
    /// </exception>
    public static Kriging Fit(PointSet points, double[] values, IKernel? kernel = null, KrigingOptions? options = null)
    {
        options ??= new();
        options = kernel is null ? options : options with { Covariances = [new(kernel)] };
        var given = KrigingData.Of(points, values, options);
        var monitor = new ProgressMonitor(options.Progress, options.Cancellation);
        Observations data = given.Observations;
        (CovarianceModel model, double likelihood, string[] warnings) = Estimate(
            data,
            options,
            monitor.Part(0, given.Censoring is null ? 1 : 0.5)
        );
        if (given.Censoring is { } censoring)
        {
            // The first estimate took each limit for a value. The second has the values and errors that the first gave.
            data = censoring.Propagate(model, data, options.Neighbors, options.Cancellation);
            (model, likelihood, warnings) = Estimate(data, options, monitor.Part(0.5, 1));
            data = censoring.Propagate(model, data, options.Neighbors, options.Cancellation);
        }

        monitor.Report(1);
        int skipped = points.Count - data.Count;
        string[] skips = skipped > 0 ? [$"{skipped} row(s) lack a value or a drift, and were skipped."] : [];
        var origin = new Origin(
            points.Count,
            given.Rows,
            given.Censoring?.Rows ?? [],
            options.Neighbors,
            likelihood,
            [.. options.Names],
            [.. skips, .. warnings]
        );
        return new(model, data, new(given.Transform, new(options.Minimum, options.Maximum)), origin);
    }

    /// <summary>
    /// Returns the expected value at each target, and its standard error, in the units of the values.
    /// </summary>
    /// <param name="targets">The places.</param>
    /// <param name="drift">The external drift there, if the fit has one: a row for each target.</param>
    /// <param name="ofField">
    /// Whether the error is that of the field itself. By default it is that of a new measurement, with the nugget.
    /// </param>
    /// <param name="progress">Receives the share of the work that is done.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public (double[] Mean, double[] Deviation) Predict(
        PointSet targets,
        double[,]? drift = null,
        bool ofField = false,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Prediction prediction = Distribution(targets, drift, ofField, progress, cancellation);
        return (prediction.Mean, prediction.Deviation);
    }

    /// <summary>
    /// Returns what <see cref="Predict"/> does, with quantiles and the chance of passing a threshold.
    /// </summary>
    public Prediction Distribution(
        PointSet targets,
        double[,]? drift = null,
        bool ofField = false,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    ) => DistributionOn(null, targets, drift, ofField, new(progress, cancellation));

    /// <summary>
    /// Returns the expected values without their errors, which is far quicker. After a transform they are the medians.
    /// </summary>
    /// <param name="targets">The places.</param>
    /// <param name="drift">The external drift there, if the fit has one.</param>
    /// <param name="sums">How the covariances are summed, as on a device.</param>
    /// <param name="progress">Receives the share of the work that is done.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public double[] Evaluate(
        PointSet targets,
        double[,]? drift = null,
        SumOptions? sums = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    ) => Array.ConvertAll(predictor.Means(Checked(targets, drift), sums, new(progress, cancellation)), scale.Back);

    /// <summary>Returns the distribution, with its means from a device if there is one.</summary>
    internal Prediction DistributionOn(
        ComputeDevice? device,
        PointSet targets,
        double[,]? drift,
        bool ofField,
        ProgressMonitor monitor
    )
    {
        Targets places = Checked(targets, drift);
        (double[] means, double[] variances) = predictor.Predict(places, monitor);
        if (device is not null)
        {
            means = predictor.Means(places, new() { Device = device }, monitor with { Progress = null });
        }

        if (Numbers.FirstNotFinite(means) is var bad and >= 0)
        {
            throw new InputException($"The covariance is not finite at {targets[bad]}. Predict nearer the data.");
        }

        double noise = ofField ? 0 : MeasurementVariance;
        return new(means, Array.ConvertAll(variances, variance => Math.Sqrt(variance + noise)), scale);
    }

    /// <summary>
    /// Returns the mean value over a box about each target, and its standard error. Noise averages out in it.
    /// </summary>
    /// <param name="targets">The middles of the boxes.</param>
    /// <param name="size">The side of a box along each axis, in up to three dimensions.</param>
    /// <param name="drift">The mean of the external drift in each box, if the fit has one.</param>
    /// <param name="progress">Receives the share of the work that is done.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public (double[] Mean, double[] Deviation) BlockMeans(
        PointSet targets,
        double[] size,
        double[,]? drift = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        if (Dimension > 3 || size.Length != Dimension || !size.All(side => side > 0 && double.IsFinite(side)))
        {
            throw new InputException(
                $"Give a positive side for each of the {Dimension} axes, which may be up to 3.",
                nameof(size)
            );
        }

        return new BlockAverage(predictor, scale, size).Of(Checked(targets, drift), new(progress, cancellation));
    }

    /// <summary>
    /// Returns fields that are equally likely, given the data: a row for each target, and a column for each.
    /// </summary>
    /// <param name="targets">The places.</param>
    /// <param name="count">The number of realisations.</param>
    /// <param name="seed">The same seed gives the same result.</param>
    /// <param name="drift">The external drift there, if the fit has one.</param>
    /// <param name="ofField">Whether to leave out the noise of a measurement.</param>
    /// <param name="progress">Receives the share of the work that is done.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public double[,] Simulate(
        PointSet targets,
        int count,
        int seed = 1,
        double[,]? drift = null,
        bool ofField = false,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Require.AtLeast(count, 1);
        Targets places = Checked(targets, drift);
        Memory.Require(2.0 * sizeof(double) * count * places.Count, $"{count} realisations", "Ask for fewer.");
        var random = new Random(seed);
        double[][] fields =
            places.Count == 0 ? [] : new Simulation(predictor, count, random).Run(places, new(progress, cancellation));
        double noise = ofField ? 0 : Math.Sqrt(MeasurementVariance);
        var values = new double[places.Count, count];
        foreach ((int k, double[] drawn) in fields.Index())
        {
            for (int i = 0; i < places.Count; i++)
            {
                values[i, k] = scale.Back(drawn[i] + noise * Normal.Sample(random, 0, 1));
            }
        }

        return values;
    }

    /// <summary>Predicts each row from those outside its fold, with the covariance that all of them gave.</summary>
    /// <param name="folds">
    /// The fold of each of the rows that were given, as from <see cref="Folds"/>. By default each is its own.
    /// </param>
    /// <param name="progress">Receives the share of the work that is done.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public Validation CrossValidate(
        int[]? folds = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        if (folds is not null && folds.Length != origin.RowCount)
        {
            throw new InputException($"Give a fold for each of the {origin.RowCount} rows.", nameof(folds));
        }

        var monitor = new ProgressMonitor(progress, cancellation);
        (double[] misses, double[] variances) = folds is null
            ? predictor.LeaveOneOut(monitor)
            : LeaveOut(Array.ConvertAll(origin.Rows, row => folds[row]), monitor);

        double[] Blank() => [.. Enumerable.Repeat(double.NaN, origin.RowCount)];
        (double[] errors, double[] transformed, double[] scores) = (Blank(), Blank(), Blank());
        foreach (int i in Measured)
        {
            double value = Data.Values[0][i];
            double deviation = Math.Sqrt(variances[i]);
            int row = origin.Rows[i];
            errors[row] =
                Transform.Back(value) - scale.Bounds.Clamp(Transform.Moments(value - misses[i], deviation).Mean);
            transformed[row] = misses[i];
            scores[row] = misses[i] / deviation;
        }

        if (!scores.Any(double.IsFinite))
        {
            throw new InvalidRequestException("With a row left out, too few remain to predict it. Give more points.");
        }

        return new(errors, transformed, scores);
    }

    /// <summary>Returns the measured variogram with the model's, along a direction or in all of them.</summary>
    public IReadOnlyList<VariogramLag> Variogram(double[]? direction = null)
    {
        if (
            direction is not null
            && (direction.Length != Dimension || !direction.All(double.IsFinite) || direction.All(x => x == 0))
        )
        {
            throw new InputException(
                $"Give a vector of {Dimension} finite numbers that is not zero.",
                nameof(direction)
            );
        }

        return RbfGen.Variogram.Of(Model, Data, direction);
    }

    /// <summary>Returns the model in one line.</summary>
    public override string ToString() => Describe(Covariances);

    internal string Describe(IEnumerable<Covariance> terms) =>
        string.Join(" + ", terms)
        + Invariant($"; nugget {Nugget:G4}; degree {Degree}; {Data.Count} points")
        + (predictor.IsExact ? "" : $", about {predictor.Size} for each prediction");

    private static (CovarianceModel Model, double LogLikelihood, string[] Warnings) Estimate(
        Observations data,
        KrigingOptions options,
        ProgressMonitor monitor
    )
    {
        var estimator = new Estimator(data, options, monitor);
        CovarianceModel first = estimator.Model(1, null);
        bool isFixed = Estimator.IsFixed(options);
        double needed =
            PolynomialBasis.Terms(data.Points, first.Degree) + data.Drift.Length + (isFixed ? 0 : FewestContrasts);
        if (data.Rows < needed)
        {
            throw new InputException(
                $"There are {data.Rows} values, and this model needs at least {needed}. Give more, "
                    + "or fix its parameters."
            );
        }

        if (!isFixed && data.Derivatives.Length == 0 && data.Values[0].All(value => value == data.Values[0][0]))
        {
            // Equal values have no variance, and this stands for none.
            const double Negligible = 1e-100;
            return (
                first.Times(Negligible),
                double.PositiveInfinity,
                ["All the values are equal, so the standard error is 0."]
            );
        }

        if (isFixed)
        {
            Score? score = new Likelihood(data, first.SearchFrame(data.Points), monitor.Cancellation).At(first, []);
            return (first, score?.Value ?? double.NegativeInfinity, []);
        }

        Estimate best = estimator.Run();
        return (
            best.Model,
            best.Score.Value,
            best.IsUnfinished
                ? ["The likelihood was still rising when the search ended. Fix some parameters, or use fewer terms."]
                : []
        );
    }

    private (double[] Errors, double[] Variances) LeaveOut(int[] folds, ProgressMonitor monitor)
    {
        var errors = new double[Data.Count];
        var variances = new double[Data.Count];
        var all = new Targets(Points, Data.Drift);
        int done = 0;
        foreach ((int[] inside, int[] outside) in Folds.Splits(folds))
        {
            var rest = new Predictor(Model, Data.Subset(outside), origin.Neighbors);
            (double[] means, double[] spreads) = rest.Predict(all.Subset(inside), new(null, monitor.Cancellation));
            foreach ((int j, int i) in inside.Index())
            {
                errors[i] = Data.Values[0][i] - means[j];
                variances[i] = spreads[j] + Model.Nugget + Data.Variances[i];
            }

            done += inside.Length;
            monitor.Report((double)done / Data.Count);
        }

        return (errors, variances);
    }

    private Targets Checked(PointSet targets, double[,]? drift)
    {
        ArgumentNullException.ThrowIfNull(targets);
        targets.RequireDimension(Dimension, nameof(targets), "data points");
        double[][] columns = KrigingData.Columns(drift, targets.Count, "targets");
        if (columns.Length != DriftCount || columns.Any(column => column.Any(double.IsNaN)))
        {
            throw new InputException(
                $"The fit has {DriftCount} column(s) of drift. Give as many, with a number at every target.",
                nameof(drift)
            );
        }

        return new(targets, columns);
    }

    /// <summary>This holds where a fit came from.</summary>
    /// <param name="RowCount">The number of rows that were given.</param>
    /// <param name="Rows">The row of each observation.</param>
    /// <param name="Censored">The observations that stand for limits.</param>
    /// <param name="Neighbors">The number of neighbours, if it was given.</param>
    /// <param name="LogLikelihood">The likelihood that was reached.</param>
    /// <param name="Names">The names of the columns.</param>
    /// <param name="Warnings">What the user should know.</param>
    private sealed record Origin(
        int RowCount,
        int[] Rows,
        int[] Censored,
        int? Neighbors,
        double LogLikelihood,
        string[] Names,
        string[] Warnings
    );
}
