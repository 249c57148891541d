// Consistent compactly supported kernels
// Song, Zhang and Lu, "Meshless Method Based on Collocation with Consistent Compactly Supported Radial Basis
// Functions", 2004. Errors are relative, in the 2-norm at the nodes, in percent. The paper does not give the
// cantilever's support; with 3.5 steps, its limits are those of an independent NumPy program. The results for the plate
// are lost.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

/// Degree -1 is the plain kernel.
let method (radius: float) (degree: int) : Method =
    if degree < 0 then
        Method.Kansa(Wu(1.0 / radius, 4), -1)
    else
        Method.Consistent(Wu(1.0 / radius, 4), degree)

let percent (u: Solution) (parts: (Op * float[]) list) : float =
    100.0
    * Errors.relative (Seq.collect snd parts) (parts |> List.map (fun (op, _) -> u.AtNodes op) |> Array.concat)

let square = NodeSet.From(Points.grid [ 0.0, 1.0, 16; 0.0, 1.0, 16 ])
let poisson (exact: ExactSolution) = Problem(square).Interior(lap).Boundary(square.Names, value).Manufactured exact
let bubble = Exact.solution <@ fun p -> (p.X - p.X * p.X) * (p.Y - p.Y * p.Y) @>

/// The published errors of the value and of the gradient, for the plain kernel and degrees 0, 1 and 2.
let table =
    [ 0.2, [ 28.1, 41.4; 4.82, 19.9; 5.02, 5.61; 0.0565, 0.435 ]
      0.25, [ 12.1, 27.5; 1.24, 9.48; 0.0405, 0.394; 0.0198, 0.0874 ]
      0.3, [ 4.49, 19.5; 0.827, 4.85; 0.191, 0.781; 0.0318, 0.308 ]
      0.35, [ 2.66, 15.3; 0.489, 2.59; 0.247, 0.578; 0.0553, 0.398 ] ]

let reproduction () : float =
    let exact = Exact.solution <@ fun p -> p.X * p.Y @>
    let points = Points.halton 2 50
    let u = (poisson exact).Solve(method 0.3 2)

    List.max
        [ for op in [ value; dx; dy; dx * dx; dx * dy; dy * dy ] ->
              Errors.largest (exact.Evaluate(points, op)) (u.Evaluate(points, op)) ]

let material = Elasticity.PlaneStress(1e4, 1.0 / 3.0)

/// The error of the displacements, with exact tractions on some parts and exact displacements on the others.
let elastic (nodes: NodeSet) (loaded: string list) (ux: ExactSolution, uy: ExactSolution) (method: Method) : float =
    let u =
        Problem(nodes)
            .Interior(material.Equilibrium)
            .Boundary(Seq.except loaded nodes.Names, material.Displacement)
            .Boundary(loaded, material.Traction)
            .Manufactured(ux, "ux")
            .Manufactured(uy, "uy")
            .Solve
            method

    percent
        u
        [ material.Displacement[0], ux.Evaluate nodes.Points
          material.Displacement[1], uy.Evaluate nodes.Points ]

/// Timoshenko's solution for nu = 1/3, up to a factor.
let cantilever (cells: int) (degree: int) : float =
    let ux = Exact.solution <@ fun p -> -p.Y * ((72.0 - 3.0 * p.X) * p.X + 7.0 / 3.0 * (p.Y * p.Y - 1.0)) @>

    let uy =
        Exact.solution <@ fun p -> p.Y * p.Y * (12.0 - p.X) + 17.0 / 3.0 * p.X + (36.0 - p.X) * p.X * p.X @>

    elastic
        (NodeSet.From(Points.grid [ 0.0, 12.0, 6 * cells + 1; -1.0, 1.0, cells + 1 ]))
        [ "xmax"; "ymin"; "ymax" ]
        (ux, uy)
        (method (7.0 / float cells) degree)

/// Kirsch's solution for kappa = 2, up to a factor, with displacements all round. With tractions on two sides the
/// method errs by 6% to 40%, and does not converge as the spacing falls from 0.2 to 0.1.
let plate (degree: int) : float =
    let ux =
        Exact.solution
            <@
                fun p ->
                    let r = sqrt (p.X * p.X + p.Y * p.Y)
                    let t = atan2 p.Y p.X
                    3.0 * r * cos t + 2.0 / r * (3.0 * cos t + cos (3.0 * t)) - 2.0 / r ** 3.0 * cos (3.0 * t)
            @>

    let uy =
        Exact.solution
            <@
                fun p ->
                    let r = sqrt (p.X * p.X + p.Y * p.Y)
                    let t = atan2 p.Y p.X
                    -r * sin t + 2.0 / r * (sin (3.0 * t) - sin t) - 2.0 / r ** 3.0 * sin (3.0 * t)
            @>

    let quarter = Domain.Box([| 0.0; 0.0 |], [| 5.0; 5.0 |]) - Domain.Ball([| 0.0; 0.0 |], 1.0)
    elastic (quarter.Fill 0.2) [] (ux, uy) (method 0.9 degree)

Paper.conclude
    [ for radius, row in List.truncate (if Paper.full then 4 else 1) table do
          for degree, (inValue, inGradient) in List.zip [ -1 .. 2 ] row do
              let u = (poisson bubble).Solve(method radius degree)
              let name = if degree < 0 then "plain" else $"k = {degree}"
              let error ops = percent u [ for op in ops -> op, bubble.Evaluate(square.Points, op) ]
              Report.near $"Poisson, R = {radius}, {name}, value" inValue 0.01 (error [ value ])
              Report.near $"Poisson, R = {radius}, {name}, gradient" inGradient 0.01 (error [ dx; dy ])

      if Paper.full then
          Report.exact "xy and its derivatives to order 2, largest error" 1e-10 (reproduction ())

          for cells, published, check in [ 3, Some 16.8, 16.2; 4, Some 14.4, 8.44; 5, Some 9.2, 1.10; 6, None, 0.737 ] do
              Report.below
                  $"cantilever, {6 * cells} x {cells} cells, k = 2"
                  published
                  (1.1 * check)
                  (cantilever cells 2)

              Report.above $"cantilever, {6 * cells} x {cells} cells, plain" (Some 100.0) 90.0 (cantilever cells -1)

          let plain = plate -1
          Report.below $"plate with a hole, k = 2 (plain: {Report.number plain})" None (plain / 5.0) (plate 2) ]
