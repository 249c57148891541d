// Reproducing polynomial particles: boundary integrals and plates
// Davis, "Meshless Boundary Particle Methods for Boundary Integral Equations and Meshfree Particle Methods for Plates",
// 2011. The thesis's results are lost, so the cases are stand-ins, and the limits are three times the errors of an
// independent NumPy program. Errors are the largest at inner points. That program multiplies a plate's patches by the
// distance to the edges; here constraints do that. Without singular patches it errs by over 2e-3 on the L shape, at
// points that are not known; here that is 4e-5.
#load "../build.fsx"
#load "../rbfgen.fsx"
#load "../cases/motz.fsx"

open System
open System.Numerics
open RbfGen
open RbfGen.Notation

let square (side: float) : NodeSet = Domain.Box([| 0.0; 0.0 |], [| side; side |]).Fill(side / 8.0)

let error (exact: Point -> float) (problem: Problem) (method: Method) : float =
    let domain = problem.Nodes.Domain

    let inner =
        problem.Nodes.Points
        |> Points.filter (fun p -> domain.SignedDistance p < -0.1 * (domain.Upper[1] - domain.Lower[1]))

    Errors.largest (inner.Map exact) (problem.Solve(method).Evaluate inner)

/// Dirichlet data on the first two faces, and Neumann data on the others.
let mixed (nodes: NodeSet) (op: Op) (exact: ExactSolution) : Method -> float =
    Problem(nodes)
        .Interior(op, 0.0)
        .Boundary([ "ymin"; "ymax" ], value)
        .Boundary(Seq.except [ "ymin"; "ymax" ] nodes.Names, dn)
        .Manufactured
        exact
    |> error (fun p -> exact.Evaluate(Points.ofRows [ p.ToArray() ])[0])

let smooth = mixed (square 4.0) lap (Exact.solution <@ fun p -> exp (p.X / 2.0) * cos (p.Y / 2.0) @>)
let corner (p: Point) : float = Double.Hypot(p.X, p.Y) ** (2.0 / 3.0) * sin (2.0 / 3.0 * p.Angle -0.5)

let bent =
    (Domain.Box([| -1.0; -1.0 |], [| 1.0; 1.0 |]) - Domain.Box([| 0.0; -1.0 |], [| 1.0; 0.0 |])).Named("all").Fill 0.2

/// The deflection at the middle of a square plate, whose edges have w = 0 and a second condition.
let plate (second: Op) (load: Problem -> Problem) : float =
    let nodes = square 1.0
    let supported = Problem(nodes).Boundary(nodes.Names, value).Boundary(nodes.Names, second)
    (load supported).Solve(Method.Particles 8).At(0.5, 0.5)

/// The field outside a circle of radius 1 and index 1.5, with k = 2.
let series (p: Point) : Complex =
    // H(n, x) = J + i Y, with H(-n) = (-1)^n H(n). Its real part is J.
    let hankel (n: int) (x: float) =
        let order = float (abs n)
        let parity = if n < 0 then pown -1.0 n else 1.0
        Complex(Special.BesselJ(order, x), Special.BesselY(order, x)) * parity

    let slope (n: int) (x: float) = (hankel (n - 1) x - hankel (n + 1) x) / 2.0

    // The weight of wave n makes the field and its slope continuous on the circle. Inside, k = 3.
    let weight (n: int) =
        let inner = 1.5 * (slope n 3.0).Real / (hankel n 3.0).Real
        (inner * (hankel n 2.0).Real - (slope n 2.0).Real) / (slope n 2.0 - inner * hankel n 2.0)

    let scattered (n: int) =
        let phase = float n * (p.Angle() + Math.PI / 2.0)
        weight n * hankel n (2.0 * Double.Hypot(p.X, p.Y)) * Complex.FromPolarCoordinates(1.0, phase)

    let incident = Complex.FromPolarCoordinates(1.0, 2.0 * p.X)
    [ -20 .. 20 ] |> List.fold (fun sum n -> sum + scattered n) incident

let rows (name: string) (run: Method -> float) (method: int -> Method) (checks: (int * float) list) : Finding list =
    [ for k, check in (if Paper.full then checks else [ checks.Head ]) ->
          Report.below $"{name} {k}" None (3.0 * check) (run (method k)) ]

let particles (degree: int) : Method = Method.BoundaryParticles degree

Paper.conclude
    [ yield! rows "square, degree" smooth particles [ 4, 6.5e-6; 6, 5.3e-9; 8, 2.6e-12 ]

      if Paper.full then
          let sextic =
              Exact.solution
                  <@
                      fun p ->
                          pown p.X 6 - 15.0 * pown p.X 4 * pown p.Y 2 + 15.0 * pown p.X 2 * pown p.Y 4 - pown p.Y 6
                          + p.X * p.Y
                  @>

          Report.exact "a harmonic polynomial of degree 6" 1e-10 (mixed (square 1.0) lap sextic (particles 6))

          yield!
              rows
                  "square, Galerkin, degree"
                  smooth
                  (fun k -> Method.BoundaryParticles(k, 2, ParticleOptions(Galerkin = true)))
                  [ 4, 6.5e-6; 6, 4.0e-9 ]

          yield!
              rows
                  "square, uniform particles,"
                  smooth
                  (fun n -> Method.BoundaryParticles(3, n, ParticleOptions(Uniform = true)))
                  [ 8, 7.2e-5; 16, 8.8e-6; 32, 7.3e-7 ]

          for name, run, checks in
              [ "L shape",
                error corner (Problem(bent).Interior(lap).Boundary("all", value, corner)),
                [ 6.5e-7; 8.7e-9; 9.5e-11 ]
                "Motz", error Motz.exact (Motz.problem (Motz.domain.Fill 0.1)), [ 3.3e-3; 6.8e-5; 1.2e-6 ] ] do
              yield! rows $"{name}, degree" run particles (List.zip [ 4; 6; 8 ] checks)
              let plain = run (Method.BoundaryParticles(8, 2, ParticleOptions(SingularPatches = false)))
              Report.above $"{name}, degree 8: gain from singular patches" None 1e3 (plain / run (particles 8))

          let wave = Exact.solution <@ fun p -> cos (sqrt 3.0 * p.X + p.Y) @>

          yield!
              rows "Helmholtz, degree" (mixed (square 1.0) (lap + 4.0 * value) wave) particles [ 4, 3.7e-7; 6, 1.9e-10 ]

          for name, second, even, point in
              [ "simply supported", dn * dn, 0.004062353, 0.011601; "clamped", dn, 0.001265319, 0.005612 ] do
              Report.near $"plate, {name}, even load" even (1e-8 / even) (plate second _.Interior(Op.Bilaplacian, 1.0))

              Report.near
                  $"plate, {name}, point load"
                  point
                  1e-3
                  (plate second _.Interior(Op.Bilaplacian).PointSource([| 0.5; 0.5 |], 1.0))

          let pole =
              Exact.solution <@ fun p -> 1.0 / sqrt (pown (p.X - 2.0) 2 + pown (p.Y - 2.0) 2 + pown (p.Z - 2.0) 2) @>

          let cube =
              [ 2; 4; 6 ]
              |> List.map (fun k ->
                  mixed
                      (Domain.Box(Array.zeroCreate 3, Array.create 3 1.0).Fill 0.25)
                      lap
                      pole
                      (Method.BoundaryParticles(k, 1)))

          Report.above
              "cube, the least gain from degree 2 to 4 to 6"
              None
              10.0
              (min (cube[0] / cube[1]) (cube[1] / cube[2]))

          Report.below "cube, degree 6" None 1e-6 cube[2]

          let window = Domain.Box([| -4.0; -4.0 |], [| 4.0; 4.0 |]).Fill 0.5
          let circle = Domain.Ball([| 0.0; 0.0 |], 1.0)
          let u = Scattering.OfPlaneWave(window, 2.0, [ struct (circle, 1.5) ])
          let outside = window.Points |> Points.filter (circle.Contains >> not)

          let found =
              Seq.map2 (fun a b -> Complex(a, b)) (u["real"].Evaluate outside) (u["imaginary"].Evaluate outside)

          let errors = Seq.map2 (fun p z -> Complex.Abs(series p - z)) outside found
          Report.exact "a dielectric circle, against the Bessel series" 1e-6 (Seq.max errors)

          let rods =
              [ for x in -2.0 .. 2.0 do
                    for y in -2.0 .. 2.0 -> struct (circle.Scaled(0.2).Moved(x, y), 2.98) ]

          let crystal = Scattering.OfPlaneWave(window, 2.3, rods, degree = 5)
          Report.below "25 rods: residual between the particles" None 1e-3 crystal.Report.ResidualBetweenNodes
          let view = Points.grid [ -4.0, 4.0, 90; -4.0, 4.0, 90 ]

          Paper.show
              "013-crystal"
              [ Plot.contour view (crystal["real"].Evaluate view.Points)
                |> Plot.title "a wave from the left, in the band gap of 5 x 5 rods" ] ]
