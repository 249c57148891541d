// Inviscid Burgers equations in four dimensions
// Kansa and Geiser, "Numerical solution to time-dependent 4D inviscid Burgers' equations", 2013. Both tests last for
// 100 of its steps. The paper's scheme freezes the velocity and has growing modes, so its exponential stepper and its
// shape parameters run on a linear test in one box. The true system is marched with local stencils on sixteen blended
// boxes.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let cube = Domain.Box(Array.zeroCreate 4, Array.create 4 1.0).Named "wall"
let boxes (inner: Method) : Method = Method.Schwarz(inner, [| 2; 2; 2; 2 |])
let along = [ dx; dy; dz; Op.D(0, 0, 0, 1) ]
let fields = [ for i in 1..4 -> Op.Field $"u{i}" ]

/// A wave of this shape gives the solution u1 = u2 = u3, and the solution u4.
let wave (f: Quotations.Expr<float -> float>) : ExactSolution * ExactSolution =
    Exact.solution <@ fun p -> (%f) (p.X + p.Y + p.Z + p[3] - p.Time) @>,
    Exact.solution <@ fun p -> 1.0 - 3.0 * (%f) (p.X + p.Y + p.Z + p[3] - p.Time) @>

let cosine = wave <@ fun s -> cos s @>
let exponential = wave <@ fun s -> exp s @>

/// The velocity (1/4, 1/4, 1/4, 1/4) carries the same solution. 440 of 1,100 Halton points are moved onto the faces,
/// and the squares of the shape parameters run from 16 to 32 in geometric progression. One step here is ten of the
/// paper's.
let linear () : Solution =
    let place (i: int) (p: Point) = [ for k in 0..3 -> if i < 440 && i % 11 % 4 = k then round p[k] else p[k] ]
    let scales (centres: PointSet) = Array.init centres.Count (fun j -> 2.0 ** (-0.5 * float j / float centres.Count))
    let kansa = Method.Kansa(Multiquadric 0.25, -1, scales = scales, precision = Precision.DoubleDouble)

    Problem(NodeSet.From(cube, Points.ofRows (Seq.mapi place (Points.halton 4 1100))))
        .Interior(dt + 0.25 * List.reduce (+) along, 0.0)
        .Boundary("wall", value)
        .Manufactured(fst exponential)
        .Evolve(kansa, 100.0 * 2.13e-4, Stepper.Exponential 2.13e-3)
        .Final

/// The mean over the boxes of the largest error of u1, and the largest distance of the components' sum from 1.
let burgers (first: ExactSolution, last: ExactSolution) (stencils: Method) (steps: int) (step: float) : float * float =
    let carried (u: Op) = List.map2 (fun v (d: Op) -> Op.Product(v, d * u)) fields along |> List.reduce (+)
    let equations = [ for u in fields -> dt * u + carried u ]
    let nodes = NodeSet.From(cube, (Points.grid (List.replicate 4 (0.0, 1.0, 7))).Points)
    let problem = Problem(nodes).Interior(equations, fun _ -> Array.zeroCreate 4).Boundary("wall", fields)

    let posed =
        problem.Manufactured(first, "u1").Manufactured(first, "u2").Manufactured(first, "u3").Manufactured(last, "u4")

    let u = posed.Evolve(boxes stencils, float steps * step, Stepper.RungeKutta(step, stiff = false)).Final

    let inBox (box: int) =
        // Bit k of a box's number is the end of axis k at which it lies. It reaches two thirds of the way across.
        let holds (p: Point) = [ 0..3 ] |> List.forall (fun k -> abs (p[k] - float (box >>> k &&& 1)) < 0.667)
        let points = Points.filter holds u.Nodes.Points
        Errors.largest (first.Evaluate(points, time = u.Time)) (u.Evaluate(points, fields[0]))

    let sums = u.AtNodes(List.reduce (+) fields)
    let drift = sums |> Array.map (fun sum -> abs (sum - 1.0)) |> Array.max
    List.averageBy inBox [ 0..15 ], drift

Paper.conclude
    [ if Paper.full then
          let u = linear ()
          Report.below "linear test, exp: largest error" None 2e-4 (u.LargestError(fst exponential))

          // The paper tunes its shape parameters until this is 0, which takes more digits than double-double has.
          let growth = u.Report.SpectralRadius.Value ** 0.1 - 1.0
          Report.below "linear test: growth of the worst mode in one of the paper's steps" None 0.015 growth

          for name, case, stencils, step, published in
              [ "cos", cosine, Method.RbfFd 3, 0.0087, 0.0020
                "exp", exponential, Method.RbfFd(4, size = 120), 2.13e-4, 0.0028 ] do
              let error, drift = burgers case stencils 20 (5.0 * step)
              Report.below $"Burgers, {name}: mean of the boxes' largest errors" (Some published) published error
              Report.exact $"Burgers, {name}: the sum's distance from 1" 1e-10 drift
      else
          Report.below "Burgers, cos, one step" (Some 0.0020) 0.0020 (fst (burgers cosine (Method.RbfFd 3) 1 0.0087)) ]
