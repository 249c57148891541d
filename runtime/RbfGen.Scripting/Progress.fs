namespace RbfGen

open System
open System.Diagnostics
open System.IO

/// Draws a bar once the work has lasted a while, and wipes it when disposed.
type internal ProgressBar(label: string, terminal: TextWriter option, patience: TimeSpan) =
    let clock = Stopwatch.StartNew()
    let width = 30
    let mutable shown = -1

    interface IProgress<float> with
        member _.Report(fraction: float) : unit =
            lock clock (fun () ->
                let percent = int (100.0 * Math.Clamp(fraction, 0.0, 1.0))

                for writer in Option.toList terminal do
                    if percent > shown && clock.Elapsed >= patience then
                        shown <- percent
                        let bar = String('#', percent * width / 100).PadRight width
                        writer.Write $"\r{label} [{bar}] {percent, 3}%%")

    interface IDisposable with
        member _.Dispose() : unit =
            for writer in Option.toList terminal do
                if shown >= 0 then
                    writer.Write $"\r{String(' ', label.Length + width + 8)}\r"

/// Progress bars.
[<RequireQualifiedAccess>]
module Progress =
    /// Runs work with a bar on standard error, if that is a terminal and the work takes more than half a second.
    let run (label: string) (work: IProgress<float> -> 'T) : 'T =
        let terminal =
            if Console.IsErrorRedirected then
                None
            else
                Some Console.Error

        use bar = new ProgressBar(label, terminal, TimeSpan.FromSeconds 0.5)
        work bar
