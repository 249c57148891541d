/// Problems with corners, singular data and poor first guesses: each is solved, or says that it cannot be trusted.
module RbfGen.Tests.TrustTests

open System
open Expecto
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases

let private beam = Domain.Box([| 0.0; -0.5 |], [| 10.0; 0.5 |]).Fill 0.1

/// The cantilever, with its statements on the load and the free edges in either order.
let private cantilever (isLoadFirst: bool) =
    let steel = Elasticity.PlaneStress(1000.0, 0.3)

    let load (problem: Problem) =
        problem.Boundary("xmax", steel.Traction, fun _ -> [| 0.0; 1.0 |])

    let free (problem: Problem) =
        problem.Boundary("ymin", steel.Traction).Boundary("ymax", steel.Traction)

    let clamped =
        Problem(beam).Interior(steel.Equilibrium).Boundary("xmin", steel.Displacement)

    (if isLoadFirst then
         free (load clamped)
     else
         load (free clamped))
        .Solve(Method.RbfFd())

/// What is said of a body whose whole boundary is displaced.
let private warningsOf (domain: Domain) (material: Elasticity) =
    Problem(domain.Fill(0.08).Named("all", fun _ -> true))
        .Interior(material.Equilibrium)
        .Boundary("all", material.Displacement, fun p -> [| p.X; p.Y |])
        .Solve(Method.RbfFd())
        .Report.Warnings
    |> String.concat "\n"

let private ellipse = Domain.Ellipse([| 0.0; 0.0 |], [| 2.0; 1.0 |]).Named "rim"

[<Tests>]
let tests =
    testList
        "Pde.trust"
        [
            test "the order of two tractions does not change a cantilever, whose tip is at 4.024 by finite elements" {
                let first, last = cantilever true, cantilever false
                agree 1e-7 "the deflection" (first["uy"].AtNodes()) (last["uy"].AtNodes())
                agree 0.03 "the tip" [ 4.024 ] [ first["uy"].At(10.0, 0.0) ]
                warns [ "A clamp ends at (0, "; "reactions" ] first.Report
            }

            test "nor does the order of fluxes, which may be multiples of one another or Robin conditions" {
                let nodes = square.Fill 0.07

                let conditions =
                    [ "xmax", 3.0 * dn, 2.0; "ymax", -dn, 1.0; "ymin", dn + value, 0.5 ]

                let solve (stated: (string * Op * float) list) =
                    let start = Problem(nodes).Interior(lap, 1.0).Boundary("xmin", value)
                    let add (problem: Problem) (name: string, op: Op, data: float) = problem.Boundary(name, op, data)
                    (List.fold add start stated).Solve(Method.RbfFd()).AtNodes()

                agree 1e-9 "reversed" (solve conditions) (solve (List.rev conditions))
            }

            test "a Poisson's ratio near 1/2 and a re-entrant corner are warned of, and nothing else is" {
                let bracket = square - Domain.Box([| 0.5; 0.5 |], [| 2.0; 2.0 |])
                mentions [ "ratio is 0.4999" ] (warningsOf square (Elasticity.PlaneStrain(1.0, 0.4999)))
                mentions [ "re-entrant corner at (0.5, 0.5)" ] (warningsOf bracket (Elasticity.PlaneStrain(1.0, 0.3)))
                Expect.equal (warningsOf plate (Elasticity.PlaneStress(1.0, 0.4999))) "" "a thin plate with a hole"
            }

            test "the product rule is not advised where a coefficient jumps" {
                rejects [ "Op.Diffusion"; "wrong where k jumps" ] (fun () -> box (dx * (by (fun p -> floor p.X) * dx)))
            }

            test "radiation from the whole boundary needs no first guess" {
                // The disc's rim loses q R / 2, so sigma T^4 = 500 there, and the middle is q R^2 / 4 k warmer.
                let radiation = Operator.nonlinear <@ fun u _ -> 5.67e-8 * pown u.Value 4 @>
                let disc = Domain.Ball([| 0.0; 0.0 |], 1.0).Named("rim").Fill 0.15

                for method in [ Method.RbfFd(); Method.Kansa(Polyharmonic 7) ] do
                    let u =
                        Problem(disc).Interior(-10.0 * lap, 1000.0).Boundary("rim", 10.0 * dn + radiation).Solve method

                    agree 1e-6 "the middle" [ (500.0 / 5.67e-8) ** 0.25 + 25.0 ] [ u.At(0.0, 0.0) ]
            }

            slow
            <| test "the default solver keeps the accuracy of degree 6 on 60,000 nodes" {
                let problem =
                    Problem(square.Fill 0.0039).Interior(lap).Boundary("wall", value).Manufactured swell

                let u = problem.Solve(Method.RbfFd 6)
                mentions [ "multigrid" ] u.Report.Solver
                below 2e-11 "the error" (errorOf swellAt u)
            }

            for distance in [ 0.2; 0.03 ] do
                test $"fundamental solutions reach 1e-8 with a pole {distance} outside an ellipse" {
                    let pole =
                        Numerics.Complex(2.0 * cos 1.0 + 0.3 * distance, sin 1.0 + 0.95 * distance)

                    let known (p: Point) =
                        (Numerics.Complex.One / (Numerics.Complex(p.X, p.Y) - pole)).Real

                    let u =
                        Problem(ellipse.Fill 0.1)
                            .Interior(lap)
                            .Boundary("rim", value, known)
                            .Solve(Method.FundamentalSolutions())

                    let fine = (ellipse.Fill 0.013).Points
                    below 1e-8 $"{u.Report}" (Errors.largest (fine.Map known) (u.Evaluate fine))
                }

            test "a container's memory is not its heap's share of it" {
                Expect.equal (Memory.Capacity(3e9, 0.9 * 4e9)) 4e9 "a container"
                Expect.equal (Memory.Capacity(4e9, 0.9 * 4e9)) 4e9 "a machine"
                Expect.equal (Memory.Capacity(1e9, 0.9 * 4e9)) 1e9 "a limit of the user's"
            }
        ]
