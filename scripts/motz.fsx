// Motz's problem, stated once and solved by three methods. It prints the leading coefficient, and draws error against
// unknowns. Other angles and conditions then converge as fast.
#load "build.fsx"
#load "rbfgen.fsx"
#load "cases/motz.fsx"

open System
open System.Numerics
open RbfGen
open RbfGen.Notation

let stated: Problem = Motz.problem (Motz.domain.Fill 0.1)
let tip: Corner = stated.Corners()[0]
let probes: PointSet = (Points.grid [ -0.95, 0.95, 20; 0.05, 0.95, 10 ]).Points

let adaptive () : Solution list =
    let rounds = ResizeArray<Solution>()

    Refinement.Solve(
        Motz.domain,
        Motz.problem,
        1e-2,
        30_000,
        options = SolveOptions(Observer = Action<Solution> rounds.Add)
    )
    |> ignore

    List.ofSeq rounds

let runs: (string * Solution list) list =
    [ "boundary particles", [ for degree in 2..2..12 -> stated.Solve(Method.BoundaryParticles degree) ]
      "mapped splines", [ for degree in 2..2..12 -> stated.Solve(Method.Splines degree) ]
      "adaptive RBF-FD", adaptive () ]

let curves: (string * (float * float) list) list =
    [ for name, solutions in runs ->
          name,
          [ for u in solutions -> float u.Report.Unknowns, Errors.largest (probes.Map Motz.exact) (u.Evaluate probes) ] ]

Paper.show
    "motz"
    [ Plot.convergence curves |> Plot.labels "unknowns" "largest error"
      FieldPlot.solution (List.last (snd runs[1])) ]

/// A square with a wedge cut out, with no flux through its first edge. The solution has every singular term, as Motz's
/// has.
let wedge (degrees: float) (last: Op) : Problem * (Point -> float) =
    let t = Double.DegreesToRadians degrees
    let passed = if degrees > 270.0 then [ (-1.0, -1.0) ] else []
    let cutEnd = cos t / abs (sin t), -1.0
    let corners = [ 0.0, 0.0; 1.0, 0.0; 1.0, 1.0; -1.0, 1.0 ] @ passed @ [ cutEnd ]
    let nodes = Domain.Polygon(array2D [ for x, y in corners -> [ x; y ] ]).Fill 0.1

    // The leading exponent is pi / angle between two fluxes, and half of that between a flux and a value.
    let e = (if last.Order = 0 then 90.0 else 180.0) / degrees

    let exact (p: Point) : float =
        let z = Complex.FromPolarCoordinates(Double.Hypot(p.X, p.Y) ** e, e * p.Angle(t / 2.0 - Math.PI))
        (z / (2.5 ** (2.0 * e) - z * z)).Real

    let edges = [ for i in 1 .. corners.Length - 2 -> $"edge{i}" ]

    Problem(nodes)
        .Interior(lap)
        .Boundary("edge0", dn)
        .Boundary($"edge{corners.Length - 1}", last)
        .Boundary(edges, value, exact),
    exact

/// The digits that one more degree gains inside, between the degrees 4 and 8.
let rate (method: int -> Method) (problem: Problem, exact: Point -> float) : float =
    let inner =
        problem.Nodes.Points |> Points.filter (fun p -> problem.Nodes.Domain.SignedDistance p < -0.1)

    let error (degree: int) = Errors.largest (inner.Map exact) (problem.Solve(method degree).Evaluate inner)
    log10 (error 4 / error 8) / 4.0

Paper.conclude
    [ for (name, solutions), share in List.zip runs [ 1e-6; 1e-6; 1e-3 ] do
          let u = List.last solutions

          Report.below
              $"{name}, {u.Report.Unknowns} unknowns: error of the coefficient, as a share"
              None
              share
              (abs (tip.Intensity u / Motz.leading - 1.0))

      for name, method in
          [ "boundary particles", (fun k -> Method.BoundaryParticles k)
            "mapped splines", (fun k -> Method.Splines k) ] do
          let own = rate method (stated, Motz.exact)
          Report.above $"{name}, Motz: digits for a degree" None 0.5 own
          Report.above $"{name}, 233 degrees, flux and flux" None (0.8 * own) (rate method (wedge 233.0 dn))
          Report.above $"{name}, 305 degrees, flux and value" None (0.8 * own) (rate method (wedge 305.0 value)) ]
