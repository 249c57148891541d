module RbfGen.Tests.LatticeTests

open System
open Expecto
open RbfGen
open RbfGen.Notation

let private wave =
    lazy (Exact.solution <@ fun p -> sin (2.0 * p.X + 0.3) * exp p.Y @>)

[<Tests>]
let tests =
    testList
        "Galerkin.lattices"
        [
            slow
            <| test "the Laplacian of a particular solution is the source at the lattice's points" {
                for dimension, order in [ 2, 3; 2, 4; 3, 3 ] do
                    let lattice = Points.grid (List.replicate dimension (1.0, 1.3, 4))
                    let source = randomValues (Random 1) lattice.Count

                    let struct (kernel, centres, weights) =
                        CardinalSplines.ParticularSolution(lattice, source, order)

                    agree
                        1e-6
                        $"order {order} in {dimension}-D"
                        source
                        (kernel.Sum(lap, lattice.Points, centres, weights))
            }

            test "a fitted source converges on a curved domain with a flux condition" {
                let error (spacing: float) (method: Method) =
                    let nodes = Domain.Ellipse([| 0.0; 0.0 |], [| 1.0; 0.6 |]).Fill spacing

                    Problem(nodes)
                        .Interior(2.0 * lap)
                        .Boundary("boundary", dn + value)
                        .Manufactured(wave.Value)
                        .Solve(method)
                        .LargestError
                        wave.Value

                below (error 0.2 (Method.Lattice()) / 8.0) "half the spacing" (error 0.1 (Method.Lattice()))

                below
                    (2.0 * error 0.2 (Method.Lattice()))
                    "boundary particles take a source so"
                    (error 0.2 (Method.BoundaryParticles 5))
            }

            test "differences are exact for cubics, in space too" {
                for grid in
                    [
                        Points.grid [ 0.0, 2.0, 8; 1.0, 2.0, 6 ]
                        Points.grid [ 0.0, 1.0, 5; 0.0, 1.0, 5; 0.0, 1.0, 5 ]
                    ] do
                    let nodes, exact =
                        NodeSet.From grid, Exact.solution <@ fun p -> pown p.X 3 * p.Y + p.Y * p.Y @>

                    below
                        1e-10
                        "the error"
                        (Problem(nodes)
                            .Interior(lap + 3.0 * value)
                            .Boundary(nodes.Names, value)
                            .Manufactured(exact)
                            .Solve(Method.BoxDifferences())
                            .LargestError
                            exact)
            }

            test "what a lattice does not suit is refused" {
                let disc =
                    Problem(Domain.Ball([| 0.0; 0.0 |], 1.0).Fill 0.3).Boundary("boundary", value)

                rejects [ "Poisson's equation" ] (fun () -> disc.Interior(lap + value).Solve(Method.Lattice()))
                rejects [ "in a box" ] (fun () -> disc.Interior(lap).Solve(Method.BoxDifferences()))

                rejects [ "needs a box" ] (fun () ->
                    disc
                        .Interior(lap)
                        .Solve(Method.Lattice(options = LatticeOptions(Extension = SourceExtension.Linear))))

                rejects [ "same step" ] (fun () ->
                    CardinalSplines.ParticularSolution(Points.grid [ 0.0, 1.0, 3; 0.0, 2.0, 3 ], Array.zeroCreate 9))
            }

            test "what a flush cut takes away is outside" {
                let bent =
                    Domain.Box([| 0.0; 0.0 |], [| 1.0; 1.0 |])
                    - Domain.Box([| 0.5; 0.5 |], [| 1.0; 1.0 |])

                Expect.equal
                    [ for y in [ 0.2; 0.5; 0.7; 1.0 ] -> bent.Contains(Point(1.0, y)) ]
                    [ true; true; false; false ]
                    "along the right side"
            }
        ]
