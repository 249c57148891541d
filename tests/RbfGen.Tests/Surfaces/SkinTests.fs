/// Equations on curved surfaces.
module RbfGen.Tests.SkinTests

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases
open RbfGen.Tests.Shapes

let private origin = [| 0.0; 0.0; 0.0 |]
let private globe = Domain.Ball(origin, 1.0).Surface()

let private torus =
    Domain
        .LevelSet(
            (fun p -> (Double.Hypot(p.X, p.Y) - 1.0) ** 2.0 + p.Z * p.Z - 0.16),
            [| -1.5; -1.5; -0.5 |],
            [| 1.5; 1.5; 0.5 |]
        )
        .Surface()

/// The field x z on the torus, and its Laplace-Beltrami, by the torus's own angles.
let private product (p: Point) = p.X * p.Z

let private productBeltrami (p: Point) =
    let ring = Double.Hypot(p.X, p.Y)
    let c, s = (ring - 1.0) / 0.4, p.Z / 0.4

    // With u = g(t) cos a and g = 0.4 ring sin t: (g'' - 0.4 sin t g' / ring) / 0.16 - g / ring^2.
    let g = 0.4 * ring * s
    let slope = 0.4 * (ring * c - 0.4 * s * s)
    let bend = -0.4 * s * (ring + 1.2 * c)
    ((bend - 0.4 * s * slope / ring) / 0.16 - g / (ring * ring)) * p.X / ring

let private screened (nodes: NodeSet) (degree: int) =
    Problem(nodes)
        .Interior(value - Op.LaplaceBeltrami, fun p -> product p - productBeltrami p)
        .Solve(Method.RbfFd degree)

let private eigenvalues (nodes: NodeSet) (degree: int) (count: int) =
    [
        for mode in Problem(nodes).Interior(-Op.LaplaceBeltrami).Modes(Method.RbfFd degree, count) -> mode.Eigenvalue
    ]

let private ofSphere =
    [
        for l in 0..3 do
            yield! List.replicate (2 * l + 1) (float (l * (l + 1)))
    ]

[<Tests>]
let tests =
    testList
        "Surfaces.equations"
        [
            let coarse = lazy (torus.Fill 0.1)

            test "a torus has even nodes, its normals, its area and its integrals" {
                let nodes = coarse.Value

                let integral (f: Point -> float) =
                    Array.sum (Array.map2 (*) (nodes.Weights()) (nodes.Points.Map f))

                let area = 1.6 * Math.PI ** 2.0
                agree 1e-8 "the normals" (nodes.Points.Map(fun p -> p.Z / 0.4)) (nodes.Normals.Map _.Z)
                agree 2e-5 "the area" [ area ] [ integral (fun _ -> 1.0) ]
                agree 2e-4 "the integral of z^2" [ 0.08 * area ] [ integral (fun p -> p.Z * p.Z) ]
                Expect.isGreaterThan (nodes.Quality().Separation) 0.06 "the separation"
                Expect.isEmpty nodes.Warnings "warnings"
                agree 0.02 "the count" [ 1000.0 ] [ float (globe.FillCount 1000).Count ]
            }

            slow
            <| test "the order on a torus is at least the degree less one" {
                let fine = torus.Fill 0.05

                for degree in 2..5 do
                    let error (nodes: NodeSet) =
                        Errors.rms (nodes.Points.Map product) ((screened nodes degree).AtNodes())

                    let order = Math.Log2(error coarse.Value / error fine)
                    Expect.isGreaterThan order (float degree - 1.0) $"degree {degree}"
            }

            test "a solution has its values and gradient between the nodes, also once saved, and exports triangles" {
                let u = screened coarse.Value 4
                let targets = pointsOf (onTorus (Random 1) 0.0 50)

                // The gradient of x z is (z, 0, x), less its part along the normal.
                let slope (p: Point) =
                    let ring = Double.Hypot(p.X, p.Y)
                    let nx, nz = (ring - 1.0) / 0.4 * p.X / ring, p.Z / 0.4
                    p.X - nz * (nx * p.Z + nz * p.X)

                inFolder (fun path ->
                    u.Save(path "torus.rbf")

                    for file in
                        [
                            null
                            path "torus.rbf"
                            Path.Combine(root, "tests", "golden", "v2", "torus.rbf")
                        ] do
                        let own = if isNull file then u else Solution.Load file
                        agree 3e-3 "the values" (targets.Map product) (own.Evaluate targets)
                        agree 5e-3 "the gradient" (targets.Map slope) (own.Evaluate(targets, Op.SurfaceGradient 2))

                    u.Export(path "torus.vtu")

                    Expect.equal
                        (MeshFile.Read(path "torus.vtu").CellCount)
                        (2 * u.Nodes.Count)
                        "Euler's count of triangles")

                rejects [ "not on the surface" ] (fun () -> u.At(0.0, 0.0, 0.0))
                Expect.isEmpty u.Report.Warnings "warnings"
            }

            test "data is manufactured along the surface, with convection, in time too" {
                let op = value - Op.LaplaceBeltrami + by _.Y * Op.SurfaceGradient 0
                let nodes = Domain.Ellipse(origin, [| 0.6; 0.5; 0.4 |]).Surface().Fill 0.06

                below
                    2e-3
                    "steady"
                    (errorOf swellAt (Problem(nodes).Interior(op).Manufactured(swell).Solve(Method.RbfFd 4)))

                let run =
                    Problem(nodes).Interior(dt + op).Manufactured(swell).Evolve(Method.RbfFd 4, 0.2, Stepper.Bdf2 0.05)

                below 2e-3 "in time" (run.Final.LargestError swell)
            }

            slow
            <| test "a sphere that is only a cloud has its eigenvalues" {
                let cloud =
                    pointsOf [ for p in onSphere (Random 1) 4000 -> [ p[0] + 3.0; p[1]; p[2] ] ]

                below
                    1e-4
                    "the eigenvalues"
                    (Errors.largest ofSphere (eigenvalues (Domain.Surface(cloud).Fill 0.06) 6 16))
            }

            test "a mesh stands for the smooth surface through its vertices" {
                inFolder (fun path ->
                    let bound = Array.create 3 1.5

                    Isosurface
                        .Of(
                            (fun (points: PointSet) -> points.Map(fun p -> length p - 1.0)),
                            Array.map (~-) bound,
                            bound,
                            0.15
                        )
                        .Save(path "ball.obj")

                    for skin in [ Domain.Surface(path "ball.obj"); Domain.FromObj(path "ball.obj").Surface() ] do
                        agree 1e-3 "the eigenvalues" ofSphere[..3] (eigenvalues (skin.Fill 0.12) 4 4))
            }

            test "an edge with corners takes values and fluxes, under the names of the solid that cut it" {
                let octant = (globe * Domain.Box(origin, [| 2.0; 2.0; 2.0 |])).Fill 0.06

                let all =
                    Problem(octant)
                        .Interior(-lap, fun p -> 6.0 * p.X * p.Z)
                        .Boundary("xmin", value)
                        .Boundary("ymin", dn)

                let u = all.Boundary("zmin", dn + value, fun p -> -p.X).Solve(Method.RbfFd 4)
                below 1e-4 "the error" (errorOf product u)

                agree
                    1e-5
                    "the area and a side"
                    [ Math.PI / 2.0; Math.PI / 2.0 ]
                    [ Array.sum (octant.Weights()); Array.sum (octant.BoundaryWeights "zmin") ]

                agree 1e-3 "the flux" [ -1.0 ] [ u.IntegrateBoundary("zmin", dn) ]

                Expect.equal
                    (octant.On "xmin" |> Array.filter (fun node -> octant.NamesOf(node).Length = 2)).Length
                    2
                    "corners"
            }

            test "stencils do not jump between sheets that lie close" {
                // Each sphere has its own level, and only a gap of a fifth of the spacing between them.
                let pair =
                    (Domain.Ball([| -0.51; 0.0; 0.0 |], 0.5) + Domain.Ball([| 0.51; 0.0; 0.0 |], 0.5)).Surface().Fill
                        0.1

                let side (p: Point) = float (sign p.X)
                let u = Problem(pair).Interior(value - lap, side).Solve(Method.RbfFd 3)
                below 1e-6 "the levels" (errorOf side u)
                rejects [ "separate part" ] (fun () -> Problem(pair).Interior(lap).Solve(Method.RbfFd 3))
            }

            slow
            <| test "a flat ellipsoid has the modes of a disc's two faces, and no false ones at its rim" {
                // On a double disc, the squares of the zeros of J1', J0 and J2'.
                let nodes = Domain.Ellipse(origin, [| 1.0; 1.0; 0.03 |]).Surface().Fill 0.07
                agree 0.02 "the eigenvalues" [ 0.0; 3.39; 3.39; 5.783; 9.328; 9.328 ] (eigenvalues nodes 4 6)
            }

            test "a box's surface is solved across its creases, with a warning" {
                // The lowest eigenvalue of the unit cube's surface is 4.166, by linear elements on 128 by 128 squares a
                // face.
                let nodes = Domain.Box(origin, [| 1.0; 1.0; 1.0 |]).Surface().Fill 0.06
                agree 0.06 "the lowest" [ 4.166 ] [ (eigenvalues nodes 2 2)[1] ]
                mentions [ "bends sharply" ] (String.Join(" ", nodes.Warnings))
            }
        ]
