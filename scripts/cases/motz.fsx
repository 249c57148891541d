/// Motz's problem: Laplace's equation on [-1, 1] x [0, 1], with u = 0 on the left half of the bottom, 500 on the right
/// side, and no flux elsewhere.
module Motz

open System
open MathNet.Numerics.LinearAlgebra
open RbfGen
open RbfGen.Notation

let domain: Domain =
    Domain.Polygon(array2D [ [ 0.0; 0.0 ]; [ 1.0; 0.0 ]; [ 1.0; 1.0 ]; [ -1.0; 1.0 ]; [ -1.0; 0.0 ] ])

let problem (nodes: NodeSet) : Problem =
    Problem(nodes)
        .Interior(lap)
        .Boundary("edge4", value)
        .Boundary("edge1", value, 500.0)
        .Boundary([ "edge0"; "edge2"; "edge3" ], dn)

/// The coefficient of sqrt r cos(t / 2).
let leading: float = 401.1624537452

/// r^(k + 1/2) cos((k + 1/2) t), and its gradient.
let private term (k: int) (p: Point) : float * float[] =
    let e = float k + 0.5
    let r = Double.Hypot(p.X, p.Y)
    let t = p.Angle -1.0
    r ** e * cos (e * t), [| e * r ** (e - 1.0) * cos ((e - 1.0) * t); -e * r ** (e - 1.0) * sin ((e - 1.0) * t) |]

/// The series meets both conditions on the bottom. Its coefficients fit those on the other sides, by least squares.
let private coefficients: float[] =
    let rows =
        [ for s in 0.0025..0.005..1.0 do
              yield (fun k -> fst (term k (Point(1.0, s)))), 500.0
              yield (fun k -> (snd (term k (Point(-1.0, s))))[0]), 0.0
              for x in [ s; -s ] -> (fun k -> (snd (term k (Point(x, 1.0))))[1]), 0.0 ]

    let scale (k: int) : float = 2.0 ** (-0.5 * float k)
    let matrix = Matrix<float>.Build.Dense(rows.Length, 50, fun i k -> scale k * fst rows[i] k)

    DenseAlgebra.Qr(matrix).Solve(rows |> List.map snd |> Array.ofList)
    |> Array.mapi (fun k c -> scale k * c)

let exact (p: Point) : float = coefficients |> Array.mapi (fun k c -> c * fst (term k p)) |> Array.sum
