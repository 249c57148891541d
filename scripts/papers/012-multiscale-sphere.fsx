// Multiscale collocation on the sphere
// Le Gia, Sloan and Wendland, "Multiscale RBF collocation for solving PDEs on spheres", 2012. The equation is u - Lap u
// = f, with Franke's function, on 500, 2,000 and 8,000 equal-area points. Errors are rms over the sphere. The published
// digits were not at hand, so the limits are a factor 1.5 round an independent run.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

[<ReflectedDefinition>]
let bump (x: float) (y: float) (width: float) : float = exp (-(x * x + y * y) / width)

let franke =
    Exact.solution
        <@
            fun p ->
                0.75 * bump (9.0 * p.X - 2.0) (9.0 * p.Y - 2.0) 4.0
                + 0.75 * bump (9.0 * p.X + 1.0) 0.0 49.0 * exp (-(9.0 * p.Y + 1.0) / 10.0)
                + 0.5 * bump (9.0 * p.X - 7.0) (9.0 * p.Y - 3.0) 4.0
                - 0.2 * bump (9.0 * p.X - 4.0) (9.0 * p.Y - 7.0) 1.0
        @>

let op = value - Op.LaplaceBeltrami
let psi (delta: float) : IKernel = Wendland(1.0 / delta, 4)

let latitudes, longitudes =
    Array.unzip
        [| for i in 0..179 do
               for j in 0..359 -> float i - 89.5, float j + 0.5 |]

let grid = Sphere.FromDegrees(latitudes, longitudes)
let areas = Array.map (fun degrees -> cos (degrees * Math.PI / 180.0)) latitudes
let wanted = franke.Evaluate grid

/// The error and the condition number after each level.
let run (levels: (int * float) list) (normMinimal: bool) : (float * float) list =
    let count, delta = List.last levels
    let results = ResizeArray()

    let coarser =
        [ for n, width in List.take (levels.Length - 1) levels -> struct (Sphere.EqualArea n, width / delta) ]

    let observe (u: Solution) =
        let squares = Array.map3 (fun a b area -> area * pown (a - b) 2) wanted (u.Evaluate grid) areas
        results.Add(sqrt (Array.sum squares / Array.sum areas), u.Report.ConditionEstimate)

    Problem(NodeSet.From(Domain.Sphere(), Sphere.EqualArea count))
        .Interior(op)
        .Manufactured(franke)
        .Solve(Method.Multiscale(psi delta, coarser, normMinimal), SolveOptions(Observer = observe))
    |> ignore

    List.ofSeq results

let rows (name: string) (checks: float list) (found: (float * float) list) : Finding list =
    [ for level, (check, (error, _)) in Seq.indexed (Seq.zip checks found) ->
          Report.between $"{name}, level {level + 1}: error" None (check / 1.5, check * 1.5) error ]

Paper.conclude
    [ // The paper's function is 3 / delta^2 at r = 0.
      let at (t: float) = Points.ofTriples [ (sqrt (1.0 - t * t), 0.0, t) ]
      let scale = 3.0 / 1.25 ** 2.0 / (psi 1.25).Value 0.0

      for t, values in [ 1.0, [ 1.92; 47.7952; 3708.63616 ]; 0.875, [ 0.471785472; -3.541377024; -317.013958656 ] ] do
          let found (power: int) = scale * (psi 1.25).Sum(op.Power power, at t, at 1.0, [| 1.0 |]).[0]
          let errors = values |> List.mapi (fun power known -> abs (found power / known - 1.0))
          Report.exact $"Phi, L Phi and L L Phi at t = {t}: relative error" 1e-12 (List.max errors)

      let halving =
          run (List.take (if Paper.full then 4 else 1) [ 500, 2.0; 2000, 1.0; 8000, 0.5; 32000, 0.25 ]) false

      yield! rows "standard, delta 2, 1, 0.5" [ 2.9e-2; 1.0e-4; 1.7e-6 ] halving

      if Paper.full then
          let conditions = List.map snd halving

          Report.below
              "the same: largest condition number over the least"
              None
              1.2
              (List.max conditions / List.min conditions)

          Report.below "a fourth level of 32,000 points: error" None (fst halving[2]) (fst halving[3])
          Report.above "one level of 8,000 points: error" None (fst halving[2]) (fst (run [ (8000, 0.5) ] false).Head)

          yield!
              rows
                  "standard, delta 2, 1.22, 0.74"
                  [ 2.9e-2; 9.6e-5; 1.7e-6 ]
                  (run [ 500, 2.0; 2000, 1.2230; 8000, 0.7438 ] false)

          yield! rows "norm-minimal" [ 0.21; 0.088; 0.036 ] (run [ 500, 2.0; 2000, 1.4889; 8000, 1.1048 ] true) ]
