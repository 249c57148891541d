/// A declared kernel has the value that its C# has.
module RbfGen.Tests.MeaningTests

open System
open Expecto
open RbfGen

let private applied (op: Op) (kernel: IKernel) (r: float) =
    kernel.Sum(op, pointsOf [ [ r; 0.0 ] ], pointsOf [ [ 0; 0 ] ], [| 1.0 |])[0]

let private cases: (IKernel * float * float) list =
    [
        Declarations.Folded -2.0, 0.1, 0.8
        Declarations.Folded -2.0, 2.0, 3.0
        Declarations.Folded 2.0, 0.1, 1.2
        Declarations.Truncated -2.0, 0.1, 0.4096
        Declarations.Capped -2.0, 0.1, -1.0
        Declarations.Windowed -2.0, 0.1, exp -0.01
        Declarations.Windowed -2.0, 0.5, 5.0
        Declarations.ClosedStep(), 1.0, 1.0
        Declarations.ClosedStep(), Math.BitIncrement 1.0, 2.0
        Declarations.Stepped 0.0, 3.0, 1.0
        Declarations.Stepped -1.0, 0.5, 2.0
        Declarations.CubeRoots 2.5, 0.5, Math.Cbrt -0.75 + 2.0 * Math.Cbrt(log 0.5)
        Declarations.CubeRoots 2.5, 1.0, 0.0
        Declarations.FlatAtZero(), 0.0, 0.0
        Declarations.FlatAtZero(), 0.5, exp -4.0
        Declarations.Chirp(), 2.0 ** 30.0, cos (2.0 ** 60.0)
    ]

[<Tests>]
let tests =
    testList
        "Generators.meaning"
        [
            for kernel, r, expected in cases do
                test $"{kernel.GetType().Name} is {expected} at {r}" {
                    below 1e-13 "the value" (abs (kernel.Value r - expected))
                    below 1e-13 "in a sum" (abs (applied Op.Identity kernel r - expected))
                }

            test "a slope is 0 where the steps of its formula overflow" {
                below 1e-300 "1 / (1 + exp(r^2))" (abs (applied (Op.D 1) (Declarations.Logistic()) 40.0))
                below 1e-300 "r / sinh r" (abs (applied (Op.D 1) (Declarations.OverSinh()) 800.0))
            }

            test "a root is 0 at the origin, although another piece has its reciprocal" {
                Expect.equal ((Kernel.parse "r < 1 ? r^1.5 : 1 / sqrt(r)" []).Value 0.0) 0.0 "the value"
            }

            test "distances at which the rungs underflow are refused, with the range" {
                rejects [ "1E+50"; "below 1E+23" ] (fun () -> applied (Op.D(4, 0)) (Gaussian 1e-50) 1e50)
            }
        ]
