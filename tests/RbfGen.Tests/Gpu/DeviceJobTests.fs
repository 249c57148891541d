/// Fits, kriging and commands on a device.
module RbfGen.Tests.DeviceJobTests

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Tests.Devices
open RbfGen.Tests.FitTests

let private iterative (device: Gpu) =
    FitOptions(Method = FitMethod.Iterative, Device = device)

[<Tests>]
let tests =
    testList
        "Gpu.jobs"
        [
            slow
            <| test "the terrain's fit on a device is the processor's, and has SciPy's values" {
                let all, sciPy =
                    Table.Read(sharedFile "mount-st-helens-20k.csv"), Table.Read(sharedFile "mount-st-helens-scipy.csv")

                let points, heights =
                    all.Points([| 0; 1 |]).Subset [ 0..17_999 ], (all.Column 2)[..17_999]

                let targets, range = sciPy.Points [| 0; 1 |], Array.max heights - Array.min heights

                let found =
                    Interpolant
                        .Fit(points, heights, options = iterative (device false))
                        .Evaluate(targets, sums = on (device false))

                let wanted =
                    Interpolant.Fit(points, heights, options = iterative null).Evaluate targets

                below (1e-5 * range) "from the processor's" (Errors.largest wanted found)
                below (1e-5 * range) "from SciPy's" (Errors.largest (sciPy.Column 2) found)
            }

            test "a fit names its device, outlives it, and is refused the digits that floats lack" {
                let points, targets = Points.halton 2 1500, targetsIn 2 100
                let values = randomValues (Random 1) 1500
                use own = new Gpu(hardware (), false, Nullable())

                let fit, dense =
                    Interpolant.Fit(points, values, options = iterative own), Interpolant.Fit(points, values)

                mentions [ own.Name ] fit.Report.Solver
                agree 1e-5 "the values" (dense.Evaluate targets) (fit.Evaluate(targets, sums = on own))
                let struct (_, wanted) = fit.EvaluateWithGradient targets
                let struct (_, found) = fit.EvaluateWithGradient(targets, on own)
                agree 1e-9 "the gradient" (wanted.Enumerate()) (found.Enumerate())
                own.Dispose()
                agree 1e-5 "a refit" (dense.Evaluate targets) (fit.Refit(values).Evaluate targets)
                rejects [ "single precision"; "cancel" ] (fun () -> fit.Evaluate(targets, sums = on (device true)))

                refuses<InvalidRequestException> [ "double precision" ] (fun () ->
                    Interpolant.Fit(points, values, options = iterative (device true)))
            }

            slow
            <| test "kriging means on a device are those of the kriging weights" {
                let points, targets = Points.halton 2 300, targetsIn 2 200

                // A smoother field gets a long range and a large sill, whose sums cancel too much for floats.
                let signal = points.Map(fun p -> sin (14.0 * p.X) * cos (11.0 * p.Y))

                let values =
                    Array.map2 (fun signal noise -> signal + 0.1 * noise) signal (randomValues (Random 1) 300)

                for neighbours in [ Nullable(); Nullable 60 ] do
                    let model =
                        Kriging.Fit(
                            points,
                            values,
                            Matern(3.0, 1.3),
                            KrigingOptions(Degree = 1, Neighbors = neighbours)
                        )

                    let struct (means, _) = model.Predict targets
                    agree 1e-9 "the processor" means (model.Evaluate targets)
                    agree 1e-9 "double" means (model.Evaluate(targets, sums = on (device false)))
                    agree 1e-3 "single" means (model.Evaluate(targets, sums = on (device true)))
            }

            slow
            <| test "the commands name the device, and give the processor's results" {
                let name = (hardware ()).Name

                inFolder (fun path ->
                    let points = Points.halton 2 200

                    let columns =
                        [|
                            struct ("x", points.Map _.X)
                            struct ("y", points.Map _.Y)
                            struct ("z", points.Map(fun p -> abs (p.X - p.Y)))
                        |]

                    Export.Csv(path "data.csv", columns)

                    let runOn (device: string) (arguments: string list) =
                        let status, text =
                            command (
                                arguments
                                @ [
                                    path "data.csv"
                                    "--grid"
                                    "20,20"
                                    "--out"
                                    path "out.csv"
                                    "--device"
                                    device
                                ]
                            )

                        Expect.equal status 0 text
                        text, (Table.Read(path "out.csv")).Column 2

                    for arguments in
                        [
                            [ "interpolate"; "--method"; "iterative" ]
                            [ "krige"; "--kernel"; "exponential" ]
                        ] do
                        let text, found = runOn "gpu" arguments
                        mentions [ $"device: {name}" ] text
                        Expect.isFalse (text.Contains "nothing to do") text
                        agree 1e-6 arguments.Head (snd (runOn "cpu" arguments)) found

                    mentions [ "nothing to do" ] (fst (runOn "gpu" [ "interpolate"; "--neighbors"; "20" ]))

                    let status, text =
                        command [ "surface"; "--spacing"; "0.1"; "--out"; path "s.stl"; "--device"; "gpu" ]

                    Expect.isTrue (status = 0 && text.Contains name && not (text.Contains "nothing to do")) text)
            }

            test "a command without OpenCL says what to install" {
                let tool =
                    Path.Combine(root, "runtime", "RbfGen.Cli", "bin", "Release", "net10.0", "RbfGen.Cli.dll")

                let status, _, messages =
                    dotnet root [ "RBFGEN_OPENCL", "absent.so" ] [ tool; "interpolate"; "--device"; "gpu" ]

                Expect.equal status 2 messages
                mentions [ "no OpenCL device"; "absent.so"; "driver" ] messages
                mentions [ "cpu, gpu or gpu:NAME" ] (snd (command [ "krige"; "--device"; "tpu" ]))
            }
        ]
