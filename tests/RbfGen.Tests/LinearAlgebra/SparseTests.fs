module RbfGen.Tests.SparseTests

open System
open System.IO
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen

let private sparse (size: int) (entries: (int * int * float) seq) =
    Matrix<float>.Build.SparseOfIndexed(size, size, entries)

/// The five-point Laplacian on a grid, with a shift.
let private laplacian (side: int) (shift: float) =
    sparse
        (side * side)
        [
            for i in 0 .. side * side - 1 do
                i, i, 4.0 - shift

                for j in
                    [
                        i - side
                        i + side
                        (if i % side > 0 then i - 1 else -1)
                        (if (i + 1) % side > 0 then i + 1 else -1)
                    ] do
                    if j >= 0 && j < side * side then
                        i, j, -1.0
        ]

let private solves (tolerance: float) (matrix: Matrix<float>) (solver: LinearSolver) =
    let x = randomValues (Random 1) matrix.RowCount
    let struct (found, name) = SparseAlgebra.Solve(matrix, times matrix x, solver)
    agree tolerance name x found
    name

[<Tests>]
let tests =
    testList
        "LinearAlgebra.sparse"
        [
            property 25 "every solver solves a random unsymmetric matrix" (fun (seed: int) ->
                let random = Random seed
                let size = random.Next(1, 400)

                let entries =
                    [
                        for i in 0 .. size - 1 do
                            for _ in 1 .. random.Next 5 -> (i, random.Next size), random.NextDouble() - 0.5
                    ]
                    @ [ for i in 0 .. size - 1 -> (i, i), 3.0 * float (1 - 2 * (i % 2)) ]

                let matrix =
                    sparse size [ for KeyValue((i, j), entry) in Map entries -> i, j, entry ]

                let x = randomValues random size
                agree 1e-14 "the product" (times matrix x) (SparseAlgebra.Multiply(matrix, x))

                for solver in
                    [
                        LinearSolver.Direct
                        LinearSolver.Gmres Preconditioner.Diagonal
                        LinearSolver.BiCgStab Preconditioner.Ilu
                        LinearSolver.Gmres()
                    ] do
                    Expect.equal (solves 1e-8 matrix solver) (string solver) "the solver")

            for preconditioner in Enum.GetValues<Preconditioner>() do
                test $"conjugate gradients with {preconditioner} solve the Laplacian" {
                    let solver = LinearSolver.ConjugateGradients preconditioner
                    Expect.equal (solves 1e-7 (laplacian 60 0.0) solver) (string solver) "the solver"
                }

            test "the direct solver takes a matrix with no diagonal" {
                let size = 300

                solves
                    1e-9
                    (sparse
                        size
                        [
                            for i in 0 .. size - 1 do
                                yield! [ i, i ^^^ 1, 2.0; i, (i + 7) % size, 0.5 ]
                        ])
                    LinearSolver.Direct
                |> ignore
            }

            test "a solver that stalls on an indefinite matrix gives way, and that is reported" {
                mentions
                    [ "after GMRES with multigrid"; "stalled" ]
                    (solves 1e-6 (laplacian 50 1.03) (LinearSolver.Gmres()))
            }

            test "a singular matrix is refused" {
                for entries in [ [ 0, 0, 1.0; 0, 1, 1.0 ]; [ 0, 0, 1.0; 0, 1, 2.0; 1, 0, 2.0; 1, 1, 4.0 ] ] do
                    refuses<SolveException> [ "singular" ] (fun () ->
                        SparseAlgebra.Solve(sparse 2 entries, [| 1.0; 2.0 |]))
            }

            test "Matrix Market counts from 1" {
                inFolder (fun path ->
                    Export.MatrixMarket(path "a.mtx", sparse 3 [ 0, 1, 0.1; 2, 0, -2e-30 ])

                    Expect.equal
                        (File.ReadAllText(path "a.mtx"))
                        "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.1\n3 1 -2E-30\n"
                        "the file")
            }

            test "the exponential of a rotation's generator is that rotation" {
                let struct (half, whole) =
                    MatrixExponential.Of(
                        Matrix<float>.Build.DenseOfArray(array2D [ [ 0.0; -30.0 ]; [ 30.0; 0.0 ] ]),
                        Threading.CancellationToken.None
                    )

                agree
                    1e-13
                    "the functions"
                    [
                        cos 30.0
                        sin 15.0
                        sin 30.0 / 30.0
                        (1.0 - cos 30.0) / 900.0
                        (30.0 - sin 30.0) / 27000.0
                    ]
                    [
                        whole[0][0, 0]
                        half[0][1, 0]
                        whole[1][0, 0]
                        whole[2][0, 0]
                        whole[3][0, 0]
                    ]
            }
        ]
