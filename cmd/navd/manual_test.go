package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"navd/internal/config"
	"navd/internal/testenv"
)

// A block of shell in the manual is run if it simulates its own data, unless the line before
// it is <!-- not run: WHY -->. Any other needs a rig, a daemon or the reader's own files, so
// its navd commands are only parsed.
var (
	shellBlock = regexp.MustCompile("(?s)(?:<!-- not run: ([^\n]+) -->\n)?```sh\n(.*?)```")
	simulates  = regexp.MustCompile(`(?m)^(bin/)?navd (sim|analyze (covariance|budget|observability|montecarlo)) `)
	shellWord  = regexp.MustCompile(`(?:[^\s'"]|'[^']*'|"[^"]*")+`)
	quoted     = regexp.MustCompile(`'([^']*)'|"([^"]*)"`)

	pageLink = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`)
	heading  = regexp.MustCompile(`(?m)^#+ (.+)$`)
)

// manual returns the text of each page by its path from the project's root.
func manual(t *testing.T) map[string]string {
	t.Helper()
	root := testenv.Root(t)
	paths, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	pages := map[string]string{}
	for _, path := range append(paths, filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[strings.TrimPrefix(path, root+"/")] = string(text)
	}
	return pages
}

// commands splits a block into the words of each command, up to a comment, a pipe or a redirection.
func commands(block string) (all [][]string) {
	for line := range strings.Lines(strings.ReplaceAll(block, "\\\n", " ")) {
		var words []string
		for _, word := range shellWord.FindAllString(line, -1) {
			if strings.ContainsAny(word[:1], "#|>&") {
				break
			}
			words = append(words, quoted.ReplaceAllString(word, "$1$2"))
		}
		if len(words) > 0 {
			all = append(all, words)
		}
	}
	return all
}

func TestManualCommands(t *testing.T) {
	ran := 0
	for name, text := range manual(t) {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			for _, block := range shellBlock.FindAllStringSubmatch(text, -1) {
				whyNot, isRun := block[1], simulates.MatchString(block[2])
				if whyNot != "" {
					t.Log("a block is not run:", whyNot)
				}
				for _, words := range commands(block[2]) {
					switch isNavd := filepath.Base(words[0]) == "navd"; {
					case isNavd && isRun && whyNot == "" && !testing.Short():
						runFromManual(t, words[1:])
						ran++
					case isNavd:
						parseFromManual(t, words[1:])
					}
				}
			}
		})
	}
	if ran == 0 && !testing.Short() {
		t.Error("no command was found to run")
	}
}

func runFromManual(t *testing.T, args []string) {
	t.Helper()
	for i := range args {
		args[i] = strings.TrimPrefix(args[i], "/tmp/") // keep to the test's own folder
	}
	var output strings.Builder
	root := newRootCommand()
	root.SetOut(&output)
	root.SetErr(&output)
	root.SetArgs(args)
	if status := execute(t.Context(), root); status != 0 {
		t.Fatalf("navd %s: status %d: %s", strings.Join(args, " "), status, &output)
	}
}

// parseFromManual checks the command, its flags, and the keys that it sets.
func parseFromManual(t *testing.T, args []string) {
	t.Helper()
	root := newRootCommand()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	cmd, rest, err := root.Find(args)
	if err == nil {
		cmd.InitDefaultHelpFlag()
		err = cmd.ParseFlags(rest)
	}
	if err != nil {
		t.Errorf("navd %s: %v", strings.Join(args, " "), err)
		return
	}
	sets, _ := cmd.Flags().GetStringArray("set") // none, if it has no such flag
	for _, set := range sets {
		if key, _, _ := strings.Cut(set, "="); !slices.Contains(config.Keys(), key) {
			t.Errorf("navd %s: %s is no setting", strings.Join(args, " "), key)
		}
	}
}

func TestManualLinks(t *testing.T) {
	pages := manual(t)
	for name, text := range pages {
		if name != "README.md" && !strings.Contains(pages["README.md"], "("+name+")") {
			t.Errorf("the README does not list %s", name)
		}
		for _, link := range pageLink.FindAllStringSubmatch(text, -1) {
			target, anchor := name, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(name), link[1])
			}
			if _, err := os.Stat(filepath.Join(testenv.Root(t), target)); err != nil {
				t.Errorf("%s links to %s, which is not there", name, target)
			} else if anchor != "" && !slices.Contains(anchors(pages[target]), anchor) {
				t.Errorf("%s links to #%s, which %s does not have", name, anchor, target)
			}
		}
	}
}

// anchors names a page's headings as GitHub does.
func anchors(page string) (names []string) {
	punctuation := regexp.MustCompile(`[^\pL\d _-]`)
	for _, h := range heading.FindAllStringSubmatch(page, -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-"))
	}
	return names
}
