document.title = "sprime";
