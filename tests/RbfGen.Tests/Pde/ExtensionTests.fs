/// What users may add from their own projects. samples/Embedded/Extensions does the same against the package.
module RbfGen.Tests.ExtensionTests

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases

/// The monomials of a line, up to a degree.
let private monomials (degree: int) =
    { new TrialSpace() with
        member _.Count = degree + 1

        member _.Evaluate(point, orders, values) =
            for k in 0..degree do
                let order = orders[0]
                let factor = List.fold (*) 1.0 [ for i in 0 .. order - 1 -> float (k - i) ]
                values[k] <- if order > k then 0.0 else factor * pown point.X (k - order)
    }

let private polynomial = Method.Collocation("monomials", fun _ -> monomials 9)

type private ImplicitEuler(step: float) =
    inherit FixedStepper(step)

    override _.Advance(state, length) =
        state.Stage(state.Time + length, length, state.Variables())

type private Standstill() =
    inherit FixedStepper(0.1)
    override _.Advance(state, _) = state

/// The mean of the values, everywhere.
type private Mean(name: string) =
    inherit CustomFit()
    override _.Name = name
    override _.Fit(data, _) = [| Seq.average data.Values |]

    override _.Evaluate(_, coefficients, targets, _) =
        Array.create targets.Count coefficients[0]

let private held (op: Op) =
    Problem(line 30).Interior(op).Boundary([ "xmin"; "xmax" ], value)

[<Tests>]
let tests =
    testList
        "Pde.extensions"
        [
            test "a trial space gives the modes of a string, and refuses to be saved or to outnumber the nodes" {
                let first = (held -lap).Modes(polynomial, 1)[0]
                agree 1e-5 "the eigenvalue" [ Math.PI * Math.PI ] [ first.Eigenvalue ]

                inFolder (fun path ->
                    refuses<InvalidOperationException> [ "holds no code" ] (fun () ->
                        box (first.Shape.Save(path "u.rbf"))))

                rejects [ "41 trial functions" ] (fun () ->
                    (held lap).Solve(Method.Collocation("many", fun _ -> monomials 40)))
            }

            test
                "a stepper of the user's equals the built-in one with its formula, and one that stands still is refused" {
                let heat = (held (dt - lap)).Initial(fun p -> sin (Math.PI * p.X))

                let final (stepper: Stepper) =
                    heat.Evolve(Method.RbfFd(), 0.1, stepper).Final.AtNodes()

                agree 1e-12 "implicit Euler" (final (Stepper.Theta(0.01, 1.0))) (final (ImplicitEuler 0.01))
                rejects [ "Standstill.Advance" ] (fun () -> final (Standstill()))
            }

            test "a solver that does nothing gives way to one that works, and the report says so" {
                let useless _ =
                    { new ILinearOperator<float> with
                        member _.Name = "zero"
                        member _.Apply(_, y) = Array.Clear y
                        member _.Dispose() = ()
                    }

                let u =
                    (graded coarse).Solve(Method.RbfFd(), SolveOptions(Solver = LinearSolver.Custom("zero", useless)))

                mentions [ "GMRES with zero stalled" ] u.Report.Solver
                agree 1e-7 "the solution" ((graded coarse).Solve(Method.RbfFd()).AtNodes()) (u.AtNodes())
            }

            test "a custom fit gets clean data, and its file opens only with that fit" {
                let points = Points.ofRows [ [ 0.0 ]; [ 1.0 ]; [ 2.0 ]; [ 3.0 ] ]

                let fit =
                    Interpolant.Fit(points, [| 1.0; nan; 2.0; 6.0 |], options = FitOptions(Custom = Mean "the mean"))

                let golden = Path.Combine(root, "tests", "golden", "v2", "custom.rbf")

                Expect.equal
                    (fit.At(ReadOnlySpan [| 9.0 |]), fit.Report.Residual)
                    (3.0, 0.6)
                    "the value, and the residual as a share of the range"

                Expect.equal (Mean("the mean").Load(golden).At(ReadOnlySpan [| 9.0 |])) 3.0 "the golden file"
                refuses<InvalidDataException> [ "'the mean'"; "CustomFit" ] (fun () -> Interpolant.Load golden)
                refuses<InvalidDataException> [ "not by 'another'" ] (fun () -> Mean("another").Load golden)
            }
        ]
