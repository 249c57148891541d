module RbfGen.Tests.ComplexTests

open System
open System.Numerics
open Expecto
open RbfGen

let private k = 6.0

let private distance (expected: Complex seq) (actual: Complex seq) =
    Seq.map2 (fun (a: Complex) b -> Complex.Abs(a - b)) expected actual |> largest

/// A duct that is driven at x = 0, and has the impedance condition du/dx = i k beta u at x = 1.
let private duct (wave: Complex) (beta: Complex) (method: Method) =
    let nodes = Domain.Box([| 0.0; 0.0 |], [| 1.0; 0.3 |]).Fill 0.02
    let ik = Complex.ImaginaryOne * wave
    let reflected = (Complex.One - beta) / (Complex.One + beta) * Complex.Exp(2.0 * ik)

    let exact (p: Point) =
        (Complex.Exp(ik * p.X) + reflected * Complex.Exp(-ik * p.X))
        / (Complex.One + reflected)

    let solution =
        ComplexProblem(nodes)
            .Interior(Op.Laplacian + (wave * wave) * Op.Identity)
            .Boundary("xmin", Op.Identity, fun _ -> Complex.One)
            .Boundary("xmax", Op.Normal - (ik * beta) * Op.Identity)
            .Boundary([ "ymin"; "ymax" ], Op.Normal)
            .Solve
            method

    distance (Seq.map exact nodes.Points) (solution.Evaluate nodes.Points)

[<Tests>]
let tests =
    testList
        "Pde.complex"
        [
            test "Hankel's kernel has the tabulated values, and radiates outwards" {
                // J0(3) and Y0(3), from Abramowitz and Stegun, table 9.1.
                let plane, space = ComplexKernel.Hankel(k, 2), ComplexKernel.Hankel(k, 3)
                below 1e-10 "2-D" (distance [ Complex(0.3768500100, 0.2600519549) / 4.0 ] [ plane.Value 0.5 ])
                below 1e-15 "3-D" (distance [ -Complex.Exp(Complex(0.0, 3.0)) / (2.0 * Math.PI) ] [ space.Value 0.5 ])

                let far, origin, weight =
                    pointsOf [ [ 1000; 0 ] ], pointsOf [ [ 0; 0 ] ], Complex(2.0, -1.0)

                let value, slope =
                    plane.Matrix(Op.Identity, far, origin).[0, 0], plane.Sum(Op.D 1, far, origin, [| weight |])

                below
                    (1e-3 * value.Magnitude * k)
                    "Sommerfeld's condition"
                    (distance [ Complex(0.0, k) * value * weight ] slope)
            }

            for name, method, limit in [ "RBF-FD", Method.RbfFd 4, 1e-3; "the weak form", Method.Weak 2, 3e-3 ] do
                test $"a lossy duct with an impedance at its end, by {name}" {
                    below limit "the error" (duct (Complex(k, 0.4)) (Complex(0.5, -0.3)) method)
                }

            test "a source outside a plate with a hole is matched through impedance conditions alone" {
                let plate =
                    (Domain.Box([| 0.0; 0.0 |], [| 1.0; 1.0 |]) - Domain.Ball([| 0.4; 0.5 |], 0.2)).Named "wall"

                let nodes, source, green =
                    plate.Fill 0.025, pointsOf [ [ 0.42; 0.5 ] ], ComplexKernel.Hankel(k, 2)

                let field (op: Op) (points: PointSet) =
                    green.Sum(op, points, source, [| Complex.One |])

                let admittance (p: Point) = Complex(p.X, -k)

                let data (p: Point) =
                    let op = p.Normal.X * Op.D(1, 0) + p.Normal.Y * Op.D(0, 1)
                    let at = pointsOf [ [ p.X; p.Y ] ]
                    (field op at).[0] + admittance p * (field Op.Identity at).[0]

                let solution =
                    ComplexProblem(nodes)
                        .Interior(Op.Laplacian + k * k * Op.Identity)
                        .Boundary("wall", Op.Normal + (Complex.One * Op.Identity).Times admittance, data)
                        .Solve(Method.RbfFd 4)

                below 3e-4 "the error" (distance (field Op.Identity nodes.Points) (solution.Evaluate nodes.Points))
            }
        ]
