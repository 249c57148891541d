module RbfGen.Tests.DenseTests

open System
open System.Collections.Concurrent
open System.Reflection
open Expecto
open MathNet.Numerics.LinearAlgebra
open MathNet.Numerics.Providers.LinearAlgebra
open RbfGen

let private randomMatrix (random: Random) rows columns =
    Matrix<float>.Build.Dense(rows, columns, randomValues random (rows * columns))

let private same tolerance what (expected: Matrix<float>) (actual: Matrix<float>) =
    agree tolerance what (expected.Enumerate()) (actual.Enumerate())

let private definite (size: int) =
    Matrix<float>.Build.Dense(size, size, fun i j -> 1.0 / (1.0 + abs (float (i - j))) + (if i = j then 1.0 else 0.0))

/// A provider that is not MathNet's own, and notes what it is asked for.
type Recorder() =
    inherit DispatchProxy()
    static member val Calls = ConcurrentBag<string>()

    override _.Invoke(method, arguments) =
        Recorder.Calls.Add method.Name
        method.Invoke(ManagedLinearAlgebraProvider.Instance, BindingFlags.DoNotWrapExceptions, null, arguments, null)

[<Tests>]
let tests =
    testList
        "LinearAlgebra"
        [
            property 25 "the product equals MathNet's" (fun (seed: int) ->
                let random = Random seed

                let size () =
                    random.Next(1, random.GetItems([| 4; 40; 300 |], 1)[0])

                let a = randomMatrix random (size ()) (size ())
                let b = randomMatrix random a.ColumnCount (size ())
                same 1e-14 "product" (a * b) (DenseAlgebra.Multiply(a, b)))

            property 20 "each factorisation recovers a known solution" (fun (seed: int) ->
                let random = Random seed
                let n = random.Next(1, random.GetItems([| 5; 70; 600 |], 1)[0])

                let x, general, tall =
                    randomMatrix random n (random.GetItems([| 1; 2; 30 |], 1)[0]),
                    randomMatrix random n n,
                    randomMatrix random (n + 20) n

                same 1e-12 "Cholesky" x ((DenseAlgebra.Cholesky(definite n)).Solve(definite n * x))
                same 1e-9 "LU" x ((DenseAlgebra.Lu general).Solve(general * x))
                same 1e-11 "QR" x ((DenseAlgebra.Qr tall).Solve(tall * x)))

            test "a product wider than a packed panel" {
                let random = Random 2
                let a, b = randomMatrix random 30 260, randomMatrix random 260 4100
                same 1e-14 "product" (a * b) (DenseAlgebra.Multiply(a, b))
            }

            test "QR finds the rank, and leaves a residual that is orthogonal to the columns" {
                let random = Random 3

                let a, b =
                    randomMatrix random 200 45 * randomMatrix random 45 90, randomMatrix random 200 1

                let qr = DenseAlgebra.Qr(a, 1e-12)
                Expect.equal qr.Rank 45 "rank"

                below
                    1e-11
                    "the normal equations"
                    (largest ((a.TransposeThisAndMultiply(a * qr.Solve b - b)).Enumerate()))
            }

            test "condition estimates are within a factor of three below the true figure" {
                let hilbert, general =
                    Matrix<float>.Build.Dense(8, 8, fun i j -> 1.0 / float (i + j + 1)), randomMatrix (Random 4) 150 150

                for truth, factors in
                    [
                        33872791095.0, DenseAlgebra.Cholesky hilbert
                        general.L1Norm() * general.Inverse().L1Norm(), DenseAlgebra.Lu general
                    ] do
                    Expect.isTrue
                        (factors.ConditionEstimate > truth / 3.0
                         && factors.ConditionEstimate < 1.001 * truth)
                        $"{factors.ConditionEstimate} against {truth}"
            }

            test "what cannot be factored is refused" {
                rejects [ "not positive definite" ] (fun () -> DenseAlgebra.Cholesky(-(definite 40)))
                rejects [ "singular" ] (fun () -> DenseAlgebra.Lu(Matrix<float>.Build.Dense(3, 3, 1.0)))
                rejects [ "not finite" ] (fun () -> DenseAlgebra.Qr(Matrix<float>.Build.Dense(3, 3, nan)))
                rejects [ "not square" ] (fun () -> DenseAlgebra.Lu(Matrix<float>.Build.Dense(3, 2)))
            }

            testSequenced (
                test "another provider is used where it wins, and only there" {
                    let a, x = definite 640, randomMatrix (Random 5) 640 640
                    let b = DenseAlgebra.Multiply(a, x)
                    LinearAlgebraControl.Provider <- DispatchProxy.Create<ILinearAlgebraProvider, Recorder>()

                    try
                        for wins in [ false; true ] do
                            NativeProvider.Verdict <- Nullable wins
                            same 1e-13 "product" b (DenseAlgebra.Multiply(a, x))
                            same 1e-12 "Cholesky" x ((DenseAlgebra.Cholesky a).Solve b)
                            same 1e-7 "LU" x ((DenseAlgebra.Lu x).Solve(DenseAlgebra.Multiply(x, x)))

                            for call in [ "MatrixMultiply"; "CholeskyFactor"; "LUFactor" ] do
                                Expect.equal (Seq.contains call Recorder.Calls) wins call
                    finally
                        NativeProvider.Verdict <- Nullable()
                        LinearAlgebraControl.UseManaged()
                }
            )
        ]
