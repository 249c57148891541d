module RbfGen.Tests.BoundTests

open System
open System.IO
open Expecto
open MathNet.Numerics.Distributions
open RbfGen

let private line = Points.ofValues [ 0.0; 1.0; 2.0; 3.0; 4.0 ]
let private spike = [| 0.0; 0.0; 9.0; 0.0; 0.0 |]
let private between = Points.ofValues [ 0.5; 1.5; 2.0 ]

[<Tests>]
let tests =
    testList
        "Bounds"
        [
            test "a bounded fit is flat where it is held, is saved so, and that of version 2 opens" {
                let free = Interpolant.Fit(line, spike, Cubic())
                let held = free.Bounded 0.0
                let expected = [ 0.0; Rbf.at [ 1.5 ] free; 9.0 ]
                Expect.isLessThan (Rbf.at [ 0.5 ] free) 0.0 "the spline swings"
                agree 1e-12 "the values" expected (held.Evaluate between)
                Expect.equal (held.Evaluate(between, Op.D 1)).[0] 0.0 "the slope"

                inFolder (fun path ->
                    held.Save(path "held.rbf")

                    for file in [ path "held.rbf"; Path.Combine(root, "tests", "golden", "v2", "bounded.rbf") ] do
                        agree 1e-12 file expected (Interpolant.Load(file).Evaluate between))

                rejects [ "9"; "outside the bounds" ] (fun () -> free.Bounded(0.0, 5.0))
            }

            property 20 "a fit keeps every limit, and is held only by those that press on it" (fun (seed: int) ->
                let random = Random seed
                let points = randomPoints random 2 40
                let given = randomValues random 40

                let where (remainder: int) =
                    given |> Array.mapi (fun i v -> if i % 3 = remainder then v else nan)

                let fit =
                    Interpolant.Fit(points, where 0, options = FitOptions(Limits = ValueLimits(where 1, where 2)))

                let misses = Array.map2 (-) (fit.Evaluate points) given

                let held =
                    Array.map2 (fun miss v -> if abs miss < 1e-7 then v else nan) misses given

                for i in 0..39 do
                    let side = if i % 3 = 1 then -1.0 else 1.0
                    below 1e-7 "a limit" (if i % 3 = 0 then abs misses[i] else side * misses[i])

                    if i % 3 > 0 && abs misses[i] < 1e-7 then
                        let without =
                            Interpolant.Fit(points, Array.updateAt i nan held)
                            |> Rbf.at (points[i].ToArray())

                        below 1e-7 "the room that it would leave" (side * (given[i] - without)))

            test "a limit is kept where the polynomial needs every row" {
                let points = pointsOf [ [ 0; 1 ]; [ 1; 1 ]; [ 2; 1 ]; [ 0; 0 ] ]
                let limits = ValueLimits(Array.create 4 nan, [| nan; nan; nan; -5.0 |])

                let fit =
                    Interpolant.Fit(points, [| 2.0; 3.0; 3.0; nan |], options = FitOptions(Limits = limits))

                agree 1e-9 "the values" [ 2.0; 3.0; 3.0; -5.0 ] (fit.Evaluate points)
            }

            test "one limit gives the mean of a normal that is cut there" {
                // Brownian motion from 0 to 0 has the variance 1 at the middle of four units.
                let walk = Covariance(Linear(), Sill = Nullable 0.5, Ranges = [| 1.0 |])
                let limits = ValueLimits([| nan; 0.7; nan |], [| nan; nan; nan |])

                let options =
                    KrigingOptions(Covariances = [| walk |], Nugget = Nullable 0.0, Limits = limits)

                let model =
                    Kriging.Fit(Points.ofValues [ 0.0; 2.0; 4.0 ], [| 0.0; nan; 0.0 |], options = options)

                let struct (means, deviations) = model.Predict(Points.ofValues [ 2.0 ])
                let mean = Normal.PDF(0.0, 1.0, 0.7) / Normal.CDF(0.0, 1.0, -0.7)
                agree 1e-6 "its moments" [ mean; sqrt (1.0 + 0.7 * mean - mean * mean) ] [ means[0]; deviations[0] ]
            }

            test "cadmium and Walker Lake have no negative cell, and are met" {
                for file, column in [ "meuse.csv", "cadmium"; "walker.csv", "V" ] do
                    let table = Table.Read(sharedFile file)
                    let points, values = table.Points(0, 1), table.Column column
                    let free = Interpolant.Fit(points, values)
                    let cells = Grid.Over(points, 100, 100).Points
                    Expect.isLessThan (Array.min (free.Evaluate cells)) 0.0 "without a bound"
                    Expect.equal (Array.min (free.Bounded(0.0).Evaluate cells)) 0.0 "with it"
                    agree 1e-8 "the data" values (free.Bounded(0.0).Evaluate points)
            }
        ]
