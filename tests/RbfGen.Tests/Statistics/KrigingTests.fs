module RbfGen.Tests.KrigingTests

open System
open System.IO
open Expecto
open MathNet.Numerics.Distributions
open MathNet.Numerics.LinearAlgebra
open MathNet.Numerics.Statistics
open RbfGen

let private points = PointSet.Halton(80, 2)
let private targets = PointSet.Halton(6, 2, 81)

let private values =
    points.Map(fun p -> sin (5.0 * p.X) * p.Y + cos (40.0 * p.X * p.Y) / 4.0)

let private driftAt (places: PointSet) =
    Array2D.init places.Count 1 (fun i _ -> exp (places[i].X * places[i].Y))

let private term (kernel: IKernel) (sill: float) (ranges: float list) =
    Covariance(kernel, Sill = Nullable sill, Ranges = Array.ofList ranges)

/// The covariance is 2 exp(-r / 0.3), with a nugget of 0.1.
let private known () =
    KrigingOptions(Covariances = [| term (Exponential 1.0) 2.0 [ 0.3 ] |], Nugget = Nullable 0.1)

let private knownWith (transform: ValueTransform) =
    KrigingOptions(Covariances = known().Covariances, Nugget = Nullable 0.1, Transform = transform)

let private predicted (model: Kriging) (places: PointSet) =
    let struct (means, deviations) = model.Predict places
    means, deviations

/// A Matern field of variance 1, as a sum of waves from its spectrum. Its ranges are along 30 degrees and across.
let private matern (random: Random) (nu: float) (along: float, across: float) =
    let count = 600
    let cosine, sine = cos (Math.PI / 6.0), sin (Math.PI / 6.0)

    let wave _ =
        let spread = 1.0 / sqrt (ChiSquared.Sample(random, 2.0 * nu))
        let u = Normal.Sample(random, 0.0, spread / along)
        let v = Normal.Sample(random, 0.0, spread / across)
        cosine * u - sine * v, sine * u + cosine * v, Math.Tau * random.NextDouble()

    let waves = Array.init count wave

    fun (p: Point) ->
        let x, y = p.X, p.Y

        sqrt (2.0 / float count)
        * Array.sumBy (fun (k, l, phase) -> cos (k * x + l * y + phase)) waves

/// Fits a simulated field with noise of 0.2, and returns the share of new measurements within their 95% intervals.
let private simulated (seed: int) (count: int) (ranges: float * float) =
    let random = Random seed
    let field = matern random 1.5 ranges

    let measure (places: PointSet) =
        places.Map(fun p -> field p + Normal.Sample(random, 0.0, 0.2))

    let stations, others = randomPoints random 2 count, randomPoints random 2 3000
    let model = Kriging.Fit(stations, measure stations)
    let means, deviations = predicted model others

    let covers =
        Array.map3 (fun truth mean deviation -> if abs (truth - mean) < 1.96 * deviation then 1.0 else 0.0)

    model, Array.average (covers (measure others) means deviations)

let private recovers (seed: int) (count: int) (ranges: float * float) =
    let model, coverage = simulated seed count ranges
    let found = model.Covariances[0]
    below 0.02 "the coverage, less 0.95" (abs (coverage - 0.95))
    below 8.0 "the angle, less 30 degrees" (abs (found.Angles[0] - 30.0))
    below 1.2 "the ratio of the ranges, less 4" (abs (found.Ranges[0] / found.Ranges[1] - 4.0))
    agree 0.25 "the nugget" [ 0.04 ] [ model.Nugget ]

/// The restricted likelihood of an exponential covariance with a constant mean, but for a constant.
let private likelihood (sill: float) (range: float) (nugget: float) =
    let entry i j =
        let distance =
            MathNet.Numerics.Distance.Euclidean(points[i].ToArray(), points[j].ToArray())

        sill * exp (-distance / range) + (if i = j then nugget else 0.0)

    let factor =
        Matrix<float>.Build.Dense(points.Count, points.Count, Func<_, _, _> entry).Cholesky()

    let y, ones =
        Vector<float>.Build.Dense values, Vector<float>.Build.Dense(points.Count, 1.0)

    let weight = ones * factor.Solve ones

    -0.5
    * (factor.DeterminantLn + log weight + y * factor.Solve y
       - (ones * factor.Solve y) ** 2.0 / weight)

let private byFormula =
    [
        test "means and variances are PyKrige's" {
            for row in reference "kriging" do
                let (kernel: IKernel), range =
                    match row[0] with
                    | "exponential" -> Exponential 1.0, 0.3
                    | "gaussian" -> Gaussian 1.0, 0.9 * 4.0 / 7.0
                    | _ -> Spherical 1.0, 0.9

                let drift places =
                    if row[1] = "drift" then driftAt places else null

                let turned =
                    Covariance(kernel, Sill = Nullable 2.0, Ranges = [| range; range / 3.0 |], Angles = [| 30.0 |])

                let degree = if row[1] = "linear" then 1 else 0

                let options =
                    KrigingOptions(
                        Covariances = [| turned |],
                        Nugget = Nullable 0.1,
                        Degree = Nullable degree,
                        Drift = drift points
                    )

                let struct (means, deviations) =
                    Kriging.Fit(points, values, options = options).Predict(targets, drift targets)

                agree 1e-8 $"{row[0]}, {row[1]}: means" (numbers row[2]) means
                agree 1e-8 $"{row[0]}, {row[1]}: variances" (numbers row[3]) (Array.map (fun s -> s * s) deviations)
        }

        test "the estimate is at the top of the restricted likelihood" {
            let options = KrigingOptions(Anisotropic = Nullable false)
            let model = Kriging.Fit(points, values, Exponential 1.0, options)
            let sill, range = model.Covariances[0].Sill.Value, model.Covariances[0].Ranges[0]
            let top = likelihood sill range model.Nugget
            let other = Kriging.Fit(points, values, options = known ())

            agree
                1e-8
                "the gain over another model"
                [ top - likelihood 2.0 0.3 0.1 ]
                [ model.LogLikelihood - other.LogLikelihood ]

            for a, b in List.allPairs [ 0.7; 1.0; 1.4 ] [ 0.7; 1.0; 1.4 ] do
                for c in [ 0.5; 1.0; 2.0 ] do
                    below 0.05 "the gain from a step" (likelihood (a * sill) (b * range) (c * model.Nugget) - top)
        }

        test "validation gives what fits without each fold give" {
            let model = Kriging.Fit(points, values, options = known ())

            for folds in
                [
                    null
                    Folds.Random(80, 4)
                    Folds.Blocks(points, 0.5)
                    Folds.ByLabel [ for i in 0..79 -> $"hole {i / 9}" ]
                ] do
                let found = model.CrossValidate folds
                let foldOf i = if isNull folds then i else folds[i]

                for i in [ 0; 17; 79 ] do
                    let rest =
                        values |> Array.mapi (fun j value -> if foldOf j = foldOf i then nan else value)

                    let means, deviations =
                        predicted (Kriging.Fit(points, rest, options = known ())) (points.Subset [| i |])

                    agree 1e-9 "the error" [ values[i] - means[0] ] [ found.Errors[i] ]
                    agree 1e-9 "its z" [ (values[i] - means[0]) / deviations[0] ] [ found.Scores[i] ]
        }

        test "transforms are taken back by the closed forms of their moments" {
            let shifted = Array.map ((+) 30.0) values

            let pairs =
                Array.zip
                <|| predicted (Kriging.Fit(points, shifted, options = known ())) targets

            let distribution transform back =
                Kriging.Fit(points, Array.map back shifted, options = knownWith transform).Distribution targets

            let logs = distribution ValueTransform.Log exp
            agree 1e-9 "the mean" [ for m, s in pairs -> exp (m + s * s / 2.0) ] logs.Mean

            agree
                1e-9
                "the deviation"
                [ for m, s in pairs -> exp (m + s * s / 2.0) * sqrt (exp (s * s) - 1.0) ]
                logs.Deviation

            agree 1e-9 "a quantile" [ for m, s in pairs -> exp (m + 1.959963984540054 * s) ] (logs.Quantile 0.975)

            agree
                1e-9
                "a chance"
                [ for m, s in pairs -> Normal.CDF(0.0, 1.0, (m - 30.0) / s) ]
                (logs.Exceedance(exp 30.0))

            let roots =
                distribution (ValueTransform.BoxCox 0.5) (fun z -> (1.0 + z / 2.0) ** 2.0)

            agree 1e-9 "Box-Cox" [ for m, s in pairs -> (1.0 + m / 2.0) ** 2.0 + s * s / 4.0 ] roots.Mean
        }

        test "a normal score sees only ranks, and is taken back within the data" {
            let fit data =
                Kriging.Fit(points, data, options = knownWith ValueTransform.NormalScore).Distribution targets

            let plain, skewed = fit values, fit (Array.map exp values)
            agree 1e-9 "the chance" (plain.Exceedance values[3]) (skewed.Exceedance(exp values[3]))
            below (Array.max values) "a far quantile" (Array.max (plain.Quantile 0.99999))
        }

        test "a block's mean is that of its points, and its error that of their simulated means" {
            for transform, data in [ ValueTransform.None, values; ValueTransform.Log, Array.map exp values ] do
                let model = Kriging.Fit(points, data, options = knownWith transform)
                let cells = Grid([| 0.41; 0.41 |], [| 0.59; 0.59 |], [| 10; 10 |]).Points

                let struct (mean, deviation) =
                    model.BlockMeans(pointsOf [ [ 0.5; 0.5 ] ], [| 0.2; 0.2 |])

                let struct (inside, _) = model.Predict cells
                let fields = model.Simulate(cells, 3000, ofField = true)
                let drawn = [| for k in 0..2999 -> Array.average fields[*, k] |]
                agree 0.02 "the mean" [ Array.average inside ] mean
                // Under a logarithm, noise of variance 0.1 raises every mean by the factor exp(0.1 / 2).
                let factor = if transform = ValueTransform.Log then exp 0.05 else 1.0
                agree 0.1 "the error" [ factor * Statistics.StandardDeviation drawn ] deviation
        }

        test "realisations have the predicted mean and error, and repeat with their seed" {
            let model = Kriging.Fit(points, values, options = known ())
            let places = PointSet.Halton(700, 2, 81)
            let fields = model.Simulate(places, 400, 3)
            let means, deviations = predicted model places

            let scores =
                [|
                    for i in 0..699 do
                        for k in 0..399 -> (fields[i, k] - means[i]) / deviations[i]
                |]

            below 0.02 "the mean z" (abs (Array.average scores))
            agree 0.02 "its deviation" [ 1.0 ] [ Statistics.StandardDeviation scores ]
            Expect.equal (model.Simulate(targets, 2, 3)) (model.Simulate(targets, 2, 3)) "the same seed"
            Expect.notEqual (model.Simulate(targets, 2, 3)) (model.Simulate(targets, 2, 4)) "another"
        }

        test "equal known errors are a nugget, and the field's error leaves it out" {
            let options =
                KrigingOptions(
                    Covariances = known().Covariances,
                    Nugget = Nullable 0.0,
                    Errors = Array.create 80 (sqrt 0.1)
                )

            let means, deviations =
                predicted (Kriging.Fit(points, values, options = known ())) targets

            let struct (same, own) =
                Kriging.Fit(points, values, options = options).Predict(targets, ofField = true)

            agree 1e-10 "the means" means same
            agree 1e-10 "the errors" [ for s in deviations -> sqrt (s * s - 0.1) ] own
        }

        test "an intrinsic kernel with no nugget is the spline, and Brownian motion has its bridge's variance" {
            let exact = KrigingOptions(Nugget = Nullable 0.0, Anisotropic = Nullable false)
            let spline = Interpolant.Fit(points, values).Evaluate targets
            agree 1e-6 "the spline" spline (fst (predicted (Kriging.Fit(points, values, ThinPlate(), exact)) targets))

            let walk =
                KrigingOptions(Covariances = [| term (Linear()) 0.5 [ 1.0 ] |], Nugget = Nullable 0.0)

            let bridge =
                Kriging.Fit(Points.ofValues [ 0.0; 1.0 ], [| 0.0; 4.0 |], options = walk)

            let means, deviations = predicted bridge (Points.ofValues [ 0.25 ])
            agree 1e-10 "the bridge" [ 1.0; sqrt (0.25 * 0.75) ] [ means[0]; deviations[0] ]
        }

        test "slopes are met, and lower the error" {
            let few = PointSet.Halton(12, 2)
            let height (p: Point) = sin (3.0 * p.X + 2.0 * p.Y)

            let slope (k: float) (op: Op) =
                DerivativeData(few, op, few.Map(fun p -> k * cos (3.0 * p.X + 2.0 * p.Y)))

            let error (options: KrigingOptions) =
                let means, _ =
                    predicted (Kriging.Fit(few, few.Map(fun p -> height p + p.X), Matern(1.0, 2.5), options)) points

                Errors.rms (points.Map(fun p -> height p + p.X)) means

            let withSlopes = error (KrigingOptions(Derivatives = [| slope 2.0 (Op.D(0, 1)) |]))
            below (error (KrigingOptions())) "the error" withSlopes
        }

        test "the variogram of a ramp is half its squared rise" {
            let line = Points.ofValues [ for i in 0..45 -> float i ]

            let lags =
                Kriging.Fit(line, line.Map(fun p -> 3.0 * p.X), options = known ()).Variogram()

            agree
                1e-10
                "measured"
                [ for lag in lags -> 4.5 * lag.Distance ** 2.0 ]
                [ for lag in lags -> lag.Semivariance ]

            agree
                1e-10
                "modelled"
                [ for lag in lags -> 2.1 - 2.0 * exp (-lag.Distance / 0.3) ]
                [ for lag in lags -> lag.Model ]
        }
    ]

[<Tests>]
let tests =
    testList
        "Kriging"
        [
            yield! byFormula

            property 6 "units, offsets and signs do not matter" (fun (seed: int) ->
                let random = Random seed

                let length, height =
                    10.0 ** float (random.Next(-6, 7)), -(10.0 ** float (random.Next(-9, 10)))

                let moved (places: PointSet) =
                    pointsOf [ for p in places -> [ length * (p.X + 900.0); length * (p.Y - 40.0) ] ]

                let means, deviations = predicted (Kriging.Fit(points, values)) targets

                let others, spreads =
                    predicted (Kriging.Fit(moved points, [| for v in values -> height * (v + 50.0) |])) (moved targets)

                agree 1e-3 "the means" means [ for v in others -> v / height - 50.0 ]
                agree 1e-3 "the errors" deviations [ for s in spreads -> s / -height ])

            test "500 points show their anisotropy and noise, and intervals cover" { recovers 1 500 (0.2, 0.05) }
            slow <| test "so do 4,000, by blocks" { recovers 2 4000 (0.12, 0.03) }
            long <| test "and 200,000" { recovers 3 200_000 (0.04, 0.01) }

            long
            <| test "intervals cover in the mean of twenty fields" {
                let coverages = [ for seed in 1..20 -> snd (simulated seed 500 (0.2, 0.05)) ]

                printfn
                    $"coverage at 500 points: {List.average coverages:F3}, from {List.min coverages:F3} to {List.max coverages:F3}"

                below 0.01 "the coverage, less 0.95" (abs (List.average coverages - 0.95))
            }

            test "an isotropic field gets one range" {
                Expect.hasLength ((fst (simulated 4 200 (0.1, 0.1))).Covariances[0].Ranges) 1 "the ranges"
            }

            test "tiles give nearly what all the points give" {
                let many = PointSet.Halton(900, 2)
                let data = many.Map(fun p -> sin (9.0 * p.X * p.Y))

                let local =
                    KrigingOptions(Covariances = known().Covariances, Nugget = Nullable 0.1, Neighbors = Nullable 160)

                let means, deviations =
                    predicted (Kriging.Fit(many, data, options = known ())) (PointSet.Halton(200, 2, 2000))

                let near, spreads =
                    predicted (Kriging.Fit(many, data, options = local)) (PointSet.Halton(200, 2, 2000))

                below (0.05 * Array.min deviations) "the means" (Errors.largest means near)
                agree 1e-3 "the errors" deviations spreads
            }

            test "a saved model predicts the same, and that of version 2 opens" {
                let options =
                    KrigingOptions(Transform = ValueTransform.NormalScore, Drift = driftAt points, Minimum = -2.0)

                let model = Kriging.Fit(points, values, options = options)

                inFolder (fun path ->
                    model.Save(path "model.rbf")
                    let loaded = Kriging.Load(path "model.rbf")

                    Expect.equal
                        (loaded.Predict(targets, driftAt targets))
                        (model.Predict(targets, driftAt targets))
                        "loaded"

                    refuses<InvalidDataException> [ "riging" ] (fun () -> Interpolant.Load(path "model.rbf")))

                let golden =
                    Kriging.Load(Path.Combine(root, "tests", "golden", "v2", "kriging.rbf"))

                let struct (means, _) = golden.Predict(targets, driftAt targets)
                agree 1e-8 "PyKrige's exponential model with a drift" (numbers (reference "kriging").[2].[2]) means
            }

            test "bad data is refused with its cure, and equal values have no error" {
                let fit data options () =
                    box (Kriging.Fit(points, data, options = options))

                rejects [ "log"; "normal score" ] (fit values (knownWith ValueTransform.Log))
                rejects [ "80 points" ] (fit values[1..] null)
                rejects [ "at least" ] (fit (values |> Array.mapi (fun i v -> if i < 2 then v else nan)) null)

                rejects [ "drift" ] (fun () ->
                    Kriging.Fit(points, values, options = KrigingOptions(Drift = driftAt points)).Predict targets)

                let twice = pointsOf [ [ 0 ]; [ 0 ]; [ 1 ]; [ 2 ]; [ 3 ]; [ 5 ] ]

                rejects [ "nugget" ] (fun () ->
                    Kriging.Fit(twice, values[..5], options = KrigingOptions(Nugget = Nullable 0.0)))

                let means, deviations = predicted (Kriging.Fit(points, Array.create 80 7.0)) targets
                agree 1e-12 "the value" (Array.create 6 7.0) means
                below 1e-40 "its error" (largest deviations)
            }

            test "log zinc on the Meuse is predicted as well as its likelihood allows" {
                let table = Table.Read(sharedFile "meuse.csv")
                let distance = table.Column "dist"

                for drift, limit in [ null, 0.385; Array2D.init 155 1 (fun i _ -> sqrt distance[i]), 0.376 ] do
                    let options = KrigingOptions(Transform = ValueTransform.Log, Drift = drift)

                    let found =
                        Kriging.Fit(table.Points(0, 1), table.Column "zinc", options = options).CrossValidate()

                    below limit "the rms error" found.TransformedRms
                    below 0.15 "the mean squared z, less 1" (abs (found.MeanSquaredZ - 1.0))
            }
        ]
