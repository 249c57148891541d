module RbfGen.Tests.DeviceSumTests

open System
open System.IO
open System.Threading
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Devices

let private direct = SumOptions(Method = SumMethod.Direct)

/// A device with the shape of work that a GPU gets, whatever it is.
let private asGpu (memory: int64) =
    let real = hardware ()
    new Gpu(Hardware(real.Platform, real.Id, IsProcessor = false), false, memory)

[<Tests>]
let tests =
    testList
        "Gpu.sums"
        [
            test "sums and matrices of any size come in pieces that fit, in a GPU's shape too" {
                use small = new Gpu(hardware (), false, 100_000L)
                use shaped = asGpu 300_000L
                let kernel = Multiquadric 3.0

                for device in [ small; shaped ] do
                    for targetCount, centreCount in [ 0, 5; 5, 0; 1, 1; 3, 4000; 2500, 1900 ] do
                        let random = Random targetCount

                        let targets, centres =
                            randomPoints random 3 targetCount, randomPoints random 3 centreCount

                        let weights = randomValues random centreCount

                        agree
                            1e-13
                            "the sums"
                            (kernel.Sum(lap, targets, centres, weights, options = direct))
                            (kernel.Sum(lap, targets, centres, weights, options = on device))

                        agree
                            1e-14
                            "the matrix"
                            (kernel.Matrix(lap, targets, centres).Enumerate())
                            (device.Matrix(kernel, lap, targets, centres).Enumerate())
            }

            slow
            <| test "operators on both sides, scales, many columns and a script's kernel" {
                let random = Random 3
                let centres, targets = randomPoints random 2 700, randomPoints random 2 333
                let op, inner = (Declarations.Drift 0.1: Op), dx.Times(fun p -> 1.0 + p.Y) + value
                let scales = Array.init 700 (fun _ -> 1.0 + random.NextDouble())
                let weights = Matrix<float>.Build.Dense(700, 16, randomValues random 11_200)
                let kernel = Kernel.radial <@ fun r -> 1.0 / (2.0 + r * r) @>

                let sum options =
                    kernel.Sum(op, targets, centres, weights, scales, inner, options).Enumerate()

                agree 1e-13 "the sums" (sum direct) (sum (on (device false)))

                agree
                    1e-13
                    "the matrix"
                    (kernel.Matrix(op, targets, centres, scales, inner).Enumerate())
                    ((device false).Matrix(kernel, op, targets, centres, scales, inner).Enumerate())
            }

            test "a gradient far from the origin is right in both precisions, at the centres too" {
                let points =
                    Points.ofRows [ for p in Points.halton 3 900 -> [ 5e6 + p.X; -7e6 + p.Y; p.Z ] ]

                let weights = randomValues (Random 1) 900

                let struct (values, gradient) =
                    (ThinPlate()).SumWithGradient(points, points, weights)

                for single, tolerance in [ false, 1e-13; true, 1e-5 ] do
                    let struct (found, slopes) =
                        (device single).SumWithGradient(ThinPlate(), points, points, weights)

                    agree tolerance "the values" values found
                    agree tolerance "the gradient" (gradient.Enumerate()) (slopes.Enumerate())
            }

            test "a plan keeps its points on the device, repeats every bit, and can be cancelled" {
                use own = new Gpu(hardware (), false, Nullable())
                let points, weights = Points.halton 3 20_000, randomValues (Random 2) 20_000
                let plan = (Multiquadric 2.7).PlanSum(lap, points, points, options = on own)
                let first = plan.Sum weights
                let uploads = own.Workspace.Uploads
                Expect.equal (plan.Sum weights, own.Workspace.Uploads) (first, uploads) "the sums and the uploads"
                use source = new CancellationTokenSource()
                let seen = ResizeArray()

                let stop =
                    { new IProgress<float> with
                        member _.Report share =
                            seen.Add share
                            source.Cancel()
                    }

                let fresh = (Multiquadric 2.7).PlanSum(lap, points, points, options = on own)
                refuses<OperationCanceledException> [] (fun () -> fresh.Sum(weights, stop, source.Token))
                Expect.isLessThan (Seq.exactlyOne seen) 0.1 "the share of the first launch"
                own.Dispose()
                refuses<InvalidRequestException> [ "disposed" ] (fun () -> plan.Sum weights)
            }

            test "one program serves all parameters, comes from the disk, and is compiled again if damaged" {
                inFolder (fun path ->
                    let points, ones = Points.halton 3 5, Array.create 5 1.0

                    let compilations () =
                        use own = new Gpu(hardware (), false, Nullable())
                        own.Workspace.Queue.Programs.Folder <- path ""

                        for kernel in [ Gaussian 1.7; Gaussian 2.9 ] do
                            agree
                                1e-14
                                "the sums"
                                (kernel.Sum(value, points, points, ones))
                                (kernel.Sum(value, points, points, ones, options = on own))

                        own.Workspace.Queue.Programs.Compiled

                    Expect.equal [ compilations (); compilations () ] [ 1; 0 ] "the compilations"
                    let entry = Array.exactlyOne (Directory.GetFiles(path ""))
                    File.WriteAllBytes(entry, (File.ReadAllBytes entry)[..99])
                    Expect.equal (compilations ()) 1 "after the damage")
            }

            test "what a device lacks is named, with the cure" {
                let real, points, ones = hardware (), Points.halton 3 5, Array.create 5 1.0
                let plain = Hardware(real.Platform, real.Id, HasDouble = false)

                refuses<InvalidRequestException> [ "no OpenCL device"; "driver" ] (fun () ->
                    Gpu.Choose([||], null, false))

                refuses<InvalidRequestException> [ "abacus"; real.Name ] (fun () -> Gpu.Open "abacus")

                refuses<InvalidRequestException> [ "no double precision"; "singlePrecision" ] (fun () ->
                    Gpu.Choose([| plain |], null, false))

                Expect.equal (Gpu.Choose([| plain |], null, true)) plain "in single precision"
                use tiny = Gpu.Open(memoryLimit = 100L)

                refuses<InsufficientMemoryException> [ "memoryLimit" ] (fun () ->
                    (Multiquadric 3.0).Sum(lap, points, points, ones, options = on tiny))

                rejects [ "sums directly" ] (fun () ->
                    (Cubic())
                        .Sum(value, points, points, ones, options = SumOptions(Device = tiny, Method = SumMethod.Fast)))
            }
        ]
