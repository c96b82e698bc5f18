// Takes the provider's answer on to the application. Without scripts, the person presses the button.
document.getElementById("answer").submit();
