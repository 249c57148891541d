using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>This holds what the krige command is asked to do. The members are named after its flags.</summary>
internal sealed record KrigeSettings(
    TableSettings Table,
    CovarianceChoice Covariance,
    KrigingOptions Options,
    MapSettings Map,
    KrigeResults Results
)
{
    public string? Drift { get; init; }

    public string[] DriftRasters { get; init; } = [];

    public string? Errors { get; init; }

    public ValidationSettings? Validation { get; init; }

    public string? Variogram { get; init; }

    public string? Save { get; init; }

    public string? Load { get; init; }
}

/// <summary>These are the flags of the krige command.</summary>
internal sealed class KrigeFlags : TableFlags
{
    private readonly CovarianceFlags covariance;
    private readonly MapFlags map;
    private readonly BoundFlags bounds;
    private readonly ValidationFlags validation;
    private readonly Option<ValueTransform?> transform;
    private readonly Option<string?> drift,
        errors,
        variogram,
        save,
        load;
    private readonly Option<string[]> driftRasters;
    private readonly Option<double?> nugget;
    private readonly Option<bool?> anisotropy;
    private readonly Option<int?> degree,
        neighbors,
        simulate,
        seed;
    private readonly Option<bool> field;
    private readonly Option<double[]?> quantiles,
        exceeds,
        block;

    public KrigeFlags()
        : base("krige", "Predicts from measurements, with a standard error. What is not given is found by likelihood.")
    {
        transform = Typed(
            "--transform",
            "log|box-cox[:LAMBDA]|normal-score",
            "Kriges this function of the values, and takes the results back.",
            "none, log, box-cox, box-cox:0.5 or normal-score",
            ParseTransform
        );
        drift = Text(
            "--drift",
            "A,sqrt(B),log(C)",
            "The mean is linear in these columns, which the queries must have too."
        );
        driftRasters = Repeated(
            "--drift-raster",
            "FILE",
            "Takes a drift from this raster, once for each. Without --drift, it does so at the data too."
        );
        errors = Text("--errors", "COLUMN", "The known standard error of each value.");
        degree = Whole("--degree", "The degree of the polynomial trend. The default is 0, a constant.", lowest: 0);
        covariance = new(Command);
        nugget = Number("--nugget", "X", "Fixes the variance of the noise.", "a number of at least 0", x => x >= 0);
        anisotropy = Choice(
            "--anisotropy",
            "Whether ranges differ by direction. By default they do if the data supports it.",
            ("yes", true),
            ("no", false)
        );
        neighbors = Whole(
            "--neighbors",
            "Predict from about N points. By default, from all of up to 2,000.",
            lowest: 4
        );
        map = new(Command);
        bounds = new(Command);
        field = Switch(
            "--field",
            "The error is that of the field itself, and not of a new measurement with its noise."
        );
        quantiles = NumberList("--quantiles", "0.05,0.95", "Write these quantiles too.", "numbers between 0 and 1", p =>
            p is > 0 and < 1
        );
        exceeds = NumberList("--exceeds", "A,B", "Write the chance of being above each of these.", "numbers", _ =>
            true
        );
        block = NumberList(
            "--block",
            "SIZE",
            "Write the mean over a box about each place: one side, or one for each axis.",
            "positive sizes",
            size => size > 0
        );
        simulate = Whole("--simulate", "Write N fields that are equally likely, given the data.", lowest: 1);
        seed = Whole("--seed", "The seed of those fields. The default is 1.", lowest: 0);
        validation = new(Command);
        variogram = Text(
            "--variogram",
            "FILE",
            "A picture of the variogram and the model, by direction: .png or .svg."
        );
        save = Text("--save", "FILE", "Save the fitted model.");
        load = Text("--load", "FILE", "Use a saved model instead of DATA.");
    }

    public KrigeSettings Parse(ParseResult parsed)
    {
        RefuseTogether(
            parsed,
            load,
            [
                .. OfTheData,
                .. covariance.All,
                .. bounds.All,
                transform,
                drift,
                errors,
                degree,
                nugget,
                anisotropy,
                neighbors,
            ]
        );
        RefuseTogether(parsed, block, quantiles, exceeds, simulate, map.Sphere);
        ValueBounds range = bounds.Parse(parsed);
        var options = new KrigingOptions
        {
            Transform = parsed.GetValue(transform) ?? ValueTransform.None,
            Degree = parsed.GetValue(degree),
            Nugget = parsed.GetValue(nugget),
            Anisotropic = parsed.GetValue(anisotropy),
            Neighbors = parsed.GetValue(neighbors),
            Minimum = range.Minimum,
            Maximum = range.Maximum,
        };
        var results = new KrigeResults(
            parsed.GetValue(field),
            [.. (ListOf(parsed, quantiles) ?? []).Distinct()],
            [.. (ListOf(parsed, exceeds) ?? []).Distinct()],
            ListOf(parsed, block),
            parsed.GetValue(simulate) ?? 0,
            parsed.GetValue(seed) ?? 1
        );
        ValidationSettings? folds = validation.Parse(parsed);
        TableSettings table = TableOf(parsed) with
        {
            IsCensored = parsed.GetValue(bounds.Censored),
            Group = folds?.Group,
        };
        return new(table, covariance.Parse(parsed), options, map.Parse(parsed), results)
        {
            Drift = parsed.GetValue(drift),
            DriftRasters = parsed.GetValue(driftRasters) ?? [],
            Errors = parsed.GetValue(errors),
            Validation = folds,
            Variogram = parsed.GetValue(variogram),
            Save = parsed.GetValue(save),
            Load = parsed.GetValue(load),
        };
    }

    private static ValueTransform? ParseTransform(string text) =>
        text.ToLowerInvariant().Split(':') switch
        {
            ["none"] => ValueTransform.None,
            ["log"] => ValueTransform.Log,
            ["normal-score" or "nscore"] => ValueTransform.NormalScore,
            ["box-cox" or "boxcox"] => ValueTransform.BoxCox(),
            ["box-cox" or "boxcox", var exponent]
                when ParseNumbers(exponent, x => x is >= 0 and <= 2) is [var lambda] => ValueTransform.BoxCox(lambda),
            _ => null,
        };
}
